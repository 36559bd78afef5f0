import os

import pytest

import gait_core  # noqa: F401 (turns onnxruntime's telemetry off before any test imports it)
from models.datasets import data_root


def needs(present, reason):
    """Skip where something outside the checkout is absent; in CI that is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def real_data():
    needs(data_root().is_dir(), "the public recordings (../shared/data) are not here")
    return data_root()


@pytest.fixture(autouse=True)
def _never_the_real_store(tmp_path, monkeypatch):
    monkeypatch.setenv("GAITCHART_DATA_DIR", str(tmp_path / "default-store"))


@pytest.fixture
def store(tmp_path):
    from gait_core.store import Store

    return Store(tmp_path / "store")


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    from tests.helpers import write_pair

    return write_pair(tmp_path_factory.mktemp("pair"))
