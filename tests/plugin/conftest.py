import pytest

from tests.plugin.rig import SANITIZED, Computer, Daw, build_rig


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """Under the address and undefined-behaviour sanitizers, which fail any test that they object to."""
    return build_rig(tmp_path_factory.mktemp("built"), SANITIZED)


@pytest.fixture(scope="session")
def shared_computer(built, tmp_path_factory):
    """For tests that do its daemon no harm."""
    computer = Computer(built, tmp_path_factory.mktemp("computer"))
    yield computer
    computer.close()


@pytest.fixture
def computer(built, tmp_path):
    computer = Computer(built, tmp_path / "computer")
    yield computer
    computer.close()


@pytest.fixture
def daw(shared_computer):
    with Daw(shared_computer) as daw:
        yield daw
