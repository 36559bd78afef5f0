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
