"""Where Agogic's files live. Nothing here creates a folder."""

from pathlib import Path

from platformdirs import user_config_path, user_state_path

_PACKAGE = Path(__file__).resolve().parent


def config() -> Path:
    """What the user writes: settings and presets."""
    return user_config_path("agogic", appauthor=False, roaming=True)


def state() -> Path:
    """What Agogic keeps from one run to the next."""
    return user_state_path("agogic", appauthor=False)


def user_presets() -> Path:
    return config() / "presets"


def factory_presets() -> Path:
    """Inside the package in a wheel; beside it in a checkout."""
    shipped = _PACKAGE / "factory"
    return shipped if shipped.is_dir() else _PACKAGE.parents[1] / "presets"
