import pytest

from tests.rig import JackServer


@pytest.fixture(scope="module")
def server():
    with JackServer() as running:
        yield running
