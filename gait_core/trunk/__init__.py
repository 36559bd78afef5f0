"""Movement quality from a lower-back accelerometer (Emmerzaal 2022)."""

from gait_core.trunk.quality import TrunkQuality, measure_walks
from gait_core.trunk.steps import Steps, find_steps

__all__ = ["Steps", "TrunkQuality", "find_steps", "measure_walks"]
