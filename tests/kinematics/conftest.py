import numpy as np
import pytest

from gait_core.signals.body_frame import align
from gait_core.simulation.virtual_imu import virtual_imu
from gait_core.simulation.walker import Gait, walk


@pytest.fixture(scope="session")
def legs():
    return walk(Gait(), 12, np.random.default_rng(1))


@pytest.fixture(scope="session")
def shank(legs):
    return align(virtual_imu(legs["right"].shank), 100)
