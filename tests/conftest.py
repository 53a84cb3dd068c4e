import os

import pytest
from hypothesis import HealthCheck, settings

from agogic.engine.shaping.faults import Faults
from agogic.live.runner import Runner
from tests.isolation import shared_user_folders, user_folders  # noqa: F401
from tests.windows import pytest_itemcollected, pytest_make_collect_report  # noqa: F401

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_swallowed_faults(request, monkeypatch):
    """The guards turn any error into a plain delay, and two plain delays agree. Here they let it out."""

    def let_out(self, error):
        pytest.fail(f"a fault that the test did not ask for: {error!r}")

    if not request.node.get_closest_marker("faults"):
        monkeypatch.setattr(Faults, "report", let_out)
        monkeypatch.setattr(Runner, "_recover", let_out)
