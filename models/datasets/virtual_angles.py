"""Virtual sensors on captured and simulated legs, with their exact joint angles."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from gait_core.arrays import ACC, GYRO, Floats, Side
from gait_core.signals.body_frame import estimate_axes, rotation_from, to_body_frame
from gait_core.simulation.curve_augmentation import Leg, joint_curves_deg, posed
from gait_core.simulation.virtual_imu import RATE_HZ, virtual_imu
from models.datasets.augmentation import tilt
from models.datasets.motion import WALKING_KINDS, captured_legs
from models.datasets.real_angles import LabelledLeg
from models.datasets.simulated import random_place_m
from models.datasets.split import Part

_POOR_ANGLES = "cmu_retargeted"
_BENT_KNEES = "cmu"  # its skeletons read 10 to 15° more knee flexion than clinical marker sets
# Which of hip adduction, knee adduction and knee rotation a source measures.
_OUT_OF_PLANE = {
    "biomechzoo_sample": (True, True, True),
    "schreiber2019": (True, True, False),
    "cmu": (True, False, False),
}
_SHORTEST = round(1.2 * RATE_HZ)


@dataclass(frozen=True)
class Walk:
    dataset: str
    subject: str
    side: Side
    leg: Leg


def captured_walks(part: Part) -> list[Walk]:
    walks = [
        Walk(c.dataset, c.subject, c.side, Leg(c.thigh, c.shank, c.foot))
        for c in captured_legs(part)
        if c.kind in WALKING_KINDS and c.dataset != _POOR_ANGLES and len(c.toe_m) >= _SHORTEST
    ]
    clinical = [walk for walk in walks if walk.dataset != _BENT_KNEES]
    if not clinical:
        return walks
    usual_deg = np.median([_levels_deg([walk]) for walk in clinical], axis=0)
    bent = defaultdict(list)
    for walk in walks:
        if walk.dataset == _BENT_KNEES:
            bent[walk.subject, walk.side].append(walk)
    return clinical + [
        replace(walk, leg=posed(walk.leg, joint_curves_deg(walk.leg) + shift_deg))
        for own in bent.values()
        for shift_deg in [usual_deg - _levels_deg(own)]
        for walk in own
    ]


def _levels_deg(walks: list[Walk]) -> Floats:
    """The middle of the hip's and the ankle's curve, and the knee at its straightest."""
    hip, knee, ankle = np.concatenate([joint_curves_deg(walk.leg) for walk in walks]).T
    return np.array([hip.mean(), np.percentile(knee, 5), np.median(ankle)])


def sensed(walk: Walk, rng: np.random.Generator) -> LabelledLeg:
    """Sensors at random places on the three segments."""
    around = rng.uniform(-2, 2)
    on_thigh_m = np.array([0.08 * np.cos(around), 0.08 * np.sin(around), -rng.uniform(0.12, 0.34)])
    on_foot_m = rng.uniform([-0.06, -0.04, -0.05], [0.13, 0.04, 0])
    places_m = on_thigh_m, random_place_m(rng), on_foot_m
    thigh, shank, foot = (
        as_worn(virtual_imu(segment, place_m), walk.side, rng)
        for segment, place_m in zip(walk.leg.segments, places_m, strict=True)
    )
    known = _OUT_OF_PLANE.get(walk.dataset, (False, False, False))
    others_deg = np.where(known, _out_of_plane_deg(walk.leg, walk.side), np.nan)
    angles_deg = np.hstack([joint_curves_deg(walk.leg), others_deg])
    return LabelledLeg(walk.dataset, walk.subject, shank, thigh, foot, angles_deg)


def as_worn(signal: Floats, side: Side, rng: np.random.Generator) -> Floats:
    """A signal that faces roughly forward, with a sensor's errors and an imperfect alignment."""
    noise = rng.standard_normal(signal.shape, np.float32) * np.array(
        [0.4] * 3 + [4] * 3, np.float32
    )
    signal = signal + rng.random() ** 2 * noise
    signal[:, ACC] += rng.normal(0, 0.1, 3)
    signal[:, GYRO] += rng.normal(0, 0.5, 3)
    axes = estimate_axes(signal, RATE_HZ)
    rotation = rotation_from(axes.up, axes.left if axes.left[1] > 0 else -axes.left)
    return to_body_frame(signal, tilt(rng, 2) @ rotation, side)


def _out_of_plane_deg(leg: Leg, side: Side) -> Floats:
    thigh, shank = leg.thigh.orientation.as_matrix(), leg.shank.orientation.as_matrix()
    hinge = thigh[:, :, 1]
    sines = [-hinge[:, 2], -(hinge * shank[:, :, 2]).sum(1), (hinge * shank[:, :, 0]).sum(1)]
    towards_midline = np.array([-1, 1, 1]) * (1 if side == "right" else -1)
    return np.degrees(np.arcsin(np.column_stack(sines).clip(-1, 1))) * towards_midline
