"""Every file that is made from the parameter table. `python -m scripts.generate` writes them all."""

from collections.abc import Callable

from scripts.generate.open_stage_control import session
from scripts.generate.reference import address_page, parameter_page
from scripts.generate.schema import schema
from scripts.generate.touchosc import layout

GENERATED: dict[str, Callable[[], str]] = {  # a .tosc file holds its text compressed
    "docs/parameters.md": parameter_page,
    "osc/addresses.md": address_page,
    "osc/agogic.json": session,
    "osc/agogic.tosc": layout,
    "presets/preset.xsd": schema,
}
