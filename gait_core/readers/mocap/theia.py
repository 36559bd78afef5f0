"""Theia3D's addition to C3D: a 4 × 4 pose for every segment and frame."""

import numpy as np

from gait_core.arrays import Floats
from gait_core.readers.mocap.c3d_format import BLOCK_BYTES, Damaged, Numbers, Parameters
from gait_core.readers.mocap.capture import plausible

_VALUES = 17  # the matrix column by column, then a reliability that is negative in a gap


def read_poses(
    data: bytes, numbers: Numbers, parameters: Parameters, frames: int, metres: float
) -> dict[str, Floats]:
    segments = parameters.count("ROTATION:USED")
    if segments == 0:
        return {}
    block, per_frame = (
        parameters.count("ROTATION:DATA_START"),
        parameters.count("ROTATION:RATIO", 1),
    )
    frame_bytes = 4 * _VALUES * segments * per_frame
    if block < 2 or not 0 < frame_bytes <= len(data):
        raise Damaged("list of segments")
    body = memoryview(data)[min((block - 1) * BLOCK_BYTES, len(data)) :]
    frames = min(frames, len(body) // frame_bytes)
    stored = numbers.floats(body[: frames * frame_bytes])
    values = plausible(stored.reshape(frames, per_frame, segments, _VALUES)[:, 0])
    poses = values[..., :16].reshape(frames, segments, 4, 4).swapaxes(2, 3).copy()
    poses[..., :3, 3] *= metres
    turns = poses[..., :3, :3]
    rigid = np.abs(turns @ turns.swapaxes(2, 3) - np.eye(3)).max(axis=(2, 3)) < 0.05
    poses[~rigid | (values[..., 16] < 0)] = np.nan
    labels = [label.lower().removesuffix("_4x4") for label in parameters.texts("ROTATION:LABELS")]
    return dict(zip(labels, poses.swapaxes(0, 1), strict=False))
