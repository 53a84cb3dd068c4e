"""Keeping every test, on every system, out of the user's own folders."""

import pytest

_FOLDERS = {
    "HOME": "",  # macOS's Library, and Linux's plug-in folders
    "USERPROFILE": "",
    "XDG_CONFIG_HOME": "config",
    "XDG_DATA_HOME": "data",
    "XDG_STATE_HOME": "state",
    "APPDATA": "config",
    "LOCALAPPDATA": "state",
    "WIN_PD_OVERRIDE_APPDATA": "config",  # platformdirs asks Windows itself, unless these are set
    "WIN_PD_OVERRIDE_LOCAL_APPDATA": "state",
}


def _move_home(patch, home):
    for name, folder in _FOLDERS.items():
        patch.setenv(name, str(home / folder))
    patch.setenv("PYTHONIOENCODING", "utf-8")  # the pipes only: files keep the system's own encoding
    patch.delenv("XDG_RUNTIME_DIR", raising=False)
    return home


@pytest.fixture(scope="session", autouse=True)
def shared_user_folders(tmp_path_factory):
    """For fixtures that outlast a test."""
    with pytest.MonkeyPatch.context() as patch:
        yield _move_home(patch, tmp_path_factory.mktemp("users"))


@pytest.fixture(autouse=True)
def user_folders(tmp_path_factory, monkeypatch):
    """An empty home for each test, and for the programs that it starts."""
    return _move_home(monkeypatch, tmp_path_factory.mktemp("user"))
