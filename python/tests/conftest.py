import tempfile
from pathlib import Path

import gymnasium
import pytest


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[2]


@pytest.fixture
def lake():
    return gymnasium.make("FrozenLake-v1")


@pytest.fixture(autouse=True)
def leaves_no_files(tmp_path, tmp_path_factory, monkeypatch):
    """Run each test in a directory of its own, and fail it if a temporary file is left."""
    temporary = tmp_path_factory.mktemp("temporary")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    yield
    assert list(temporary.iterdir()) == []
