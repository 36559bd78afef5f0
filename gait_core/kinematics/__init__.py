"""Learned kinematics: joint angles through a bout, and twelve parameters a stride."""

from gait_core.kinematics.accuracy import KneeError, knee_error, showable_angles
from gait_core.kinematics.angles import Angles, KneeSource, estimate_angles

__all__ = ["Angles", "KneeError", "KneeSource", "estimate_angles", "knee_error", "showable_angles"]
