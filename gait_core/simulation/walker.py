"""A kinematic walking model whose contacts, stride lengths and joint angles are known exactly.

Each leg is built from the ground up. The foot rolls from heel to toe on fixed footprints, the
shank follows a curve of the gait cycle, and in swing the knee flies smoothly from one stance to
the next. The curves are drawn to look like level walking; they are not measurements.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from gait_core.arrays import SIDES, Floats, Side
from gait_core.simulation.virtual_imu import RATE_HZ, SegmentMotion, from_yaw_pitch_roll

SHANK_M = 0.42
THIGH_M = 0.42
USUAL_STRIDE_M = 1.35
# Phases of the drawn cycle, which runs from initial contact to the next.
MID_STANCE = 0.22
FINAL_CONTACT = 0.62

# fmt: off
_SHANK_RATE = {  # relative; positive swings the foot forward
    0: -105, 0.02: -135, 0.05: -112, 0.09: -135, 0.16: -85, 0.28: -42, 0.4: -58, 0.5: -115,
    0.59: -195, 0.62: -170, 0.675: 0, 0.76: 255, 0.86: 345, 0.93: 250, 0.975: 0, 1: -105,
}
_FOOT_PITCH_DEG = {  # positive lifts the toes
    0: 20, 0.05: 7, 0.11: 0, 0.36: 0, 0.48: -10, 0.56: -32, 0.62: -58, 0.66: -66, 0.8: -25,
    0.92: 14, 0.98: 23, 1: 20,
}
_KNEE_FLEXION_DEG = {
    0: 4, 0.13: 18, 0.4: 4, 0.52: 14, 0.62: 40, 0.73: 62, 0.86: 32, 0.97: 2, 1: 4,
}
# fmt: on
_SHANK_EXCURSION_DEG = 74


@dataclass(frozen=True)
class LegStyle:
    swing_share: float = 0.38  # of the stride time
    knee_bend: float = 1.0  # 1 is a free knee, 0.3 a stiff one
    reach: float = 1.0  # scales the whole swing; well under 1 on the trailing leg of step-to gait
    # In place of the drawn curves: evenly spaced from one initial contact to the next. The knee's
    # is scaled like the drawn one; of the shank's only the shape counts.
    shank_rate: tuple[float, ...] | None = None
    knee_flexion_deg: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Gait:
    stride_time_s: float = 1.15
    stride_length_m: float = 1.25
    left: LegStyle = LegStyle()
    right: LegStyle = LegStyle()
    step_share: float = 0.5  # of the stride time, from a left initial contact to the right one
    variability: float = 0.02  # stride-to-stride, relative
    individuality: float = 0.0  # how far the curves are redrawn at random; 0.2 is a lot
    turn_every: int = 0  # strides between half turns, as on a walkway; 0 walks straight on


@dataclass(frozen=True)
class LegMotion:
    thigh: SegmentMotion
    shank: SegmentMotion
    foot: SegmentMotion
    initial_contacts_s: Floats
    final_contacts_s: Floats  # each comes before the initial contact of the same index
    # Columns start_s, final_contact_s, end_s, stride_length_m, peak_swing_velocity_dps, turn_deg.
    strides: pd.DataFrame
    angles_deg: Floats  # hip flexion, knee flexion, ankle dorsiflexion


def walk(
    gait: Gait, swings: int, rng: np.random.Generator, standing_s: float = 1.0
) -> dict[Side, LegMotion]:
    """Stand, swing each leg `swings` times, and stand again."""
    pace = np.exp(gait.variability * rng.standard_normal(swings + 1))
    cycle_s = gait.stride_time_s * pace
    left_contacts_s = standing_s + np.cumsum(cycle_s[:-1]) - 0.2 * cycle_s[0]
    contacts_s = {"left": left_contacts_s, "right": left_contacts_s + gait.step_share * cycle_s[1:]}
    duration_s = contacts_s["right"][-1] + 0.4 * gait.stride_time_s + standing_s
    time_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ

    turn_deg = np.zeros(swings)
    if gait.turn_every:
        in_turn = np.arange(swings) % (gait.turn_every + 2) >= gait.turn_every
        turn_deg[in_turn] = 90 * rng.choice([-1, 1])
    turned = np.interp(time_s, left_contacts_s, np.cumsum(turn_deg))
    heading = np.radians(gaussian_filter1d(turned, 0.1 * gait.stride_time_s * RATE_HZ))
    length_m = gait.stride_length_m / pace[:-1] * np.exp(rng.normal(0, gait.variability, swings))
    length_m[turn_deg != 0] *= 0.55

    legs = {}
    for side in SIDES:
        style: LegStyle = getattr(gait, side)
        swing_s = style.swing_share * np.diff(contacts_s[side], prepend=-np.inf).clip(
            max=1.1 * cycle_s[:-1]
        )
        swing_s[0] = style.swing_share * cycle_s[0]
        cycle = _Cycle(time_s, contacts_s[side] - swing_s, contacts_s[side], gait.stride_time_s)
        legs[side] = _leg(side, style, cycle, length_m, heading, gait.individuality, rng)
    return legs


@dataclass(frozen=True)
class _Cycle:
    time_s: Floats
    final_s: Floats
    initial_s: Floats
    stride_time_s: float

    def phase(self) -> Floats:
        """Cycles since the start, smooth in time, and at rest in mid-stance before and after."""
        swings = np.arange(len(self.final_s))
        start_s = self.final_s[0] - 0.4 * self.stride_time_s
        end_s = self.initial_s[-1] + 0.35 * self.stride_time_s
        knots_s = np.column_stack([self.final_s, self.initial_s]).ravel()
        phases = np.column_stack([swings + FINAL_CONTACT, swings + 1]).ravel()
        rest = len(swings) + MID_STANCE
        return PchipInterpolator(
            np.r_[start_s - 1, start_s, knots_s, end_s, end_s + 1],
            np.r_[MID_STANCE, MID_STANCE, phases, rest, rest],
        )(self.time_s.clip(start_s, end_s))


def _curve(
    points: Mapping[float, float],
    spread: float,
    rng: np.random.Generator,
    given: tuple[float, ...] | None = None,
) -> Floats:
    """A drawn curve at 1000 phases, each of its points moved at random by `spread`."""
    values = np.array(list(points.values())) * np.exp(rng.normal(0, spread, len(points)))
    if given is not None:  # after the draw, so that everything else stays as it would be
        points, values = dict.fromkeys(np.linspace(0, 1, len(given)), 0.0), np.array(given)
    values[-1] = values[0]
    drawn = PchipInterpolator(list(points), values)(np.arange(1000) / 1000)
    return gaussian_filter1d(drawn, 6, mode="wrap")


def _at(curve: Floats, phase: Floats) -> Floats:
    closed = np.append(curve, curve[0])
    return CubicSpline(np.arange(1001) / 1000, closed, bc_type="periodic")(phase % 1)


def _leg(
    side: Side,
    style: LegStyle,
    cycle: _Cycle,
    length_m: Floats,
    heading: Floats,
    spread: float,
    rng: np.random.Generator,
) -> LegMotion:
    time_s, phase = cycle.time_s, cycle.phase()
    size = PchipInterpolator(
        np.r_[time_s[0] - 1, cycle.final_s, time_s[-1] + 1],
        (np.r_[length_m[0], length_m, length_m[-1]] / USUAL_STRIDE_M) ** 0.7 * style.reach,
    )(time_s)

    rate = _curve(_SHANK_RATE, spread, rng, style.shank_rate)
    pre_swing = np.exp(-0.5 * ((np.arange(1000) / 1000 - 0.58) / 0.08) ** 2)
    rate *= np.where(rate < 0, 1 - pre_swing * (1 - style.knee_bend), 1)
    shrink = rate[rate < 0].sum() / -rate[rate > 0].sum()
    excursion_deg = _SHANK_EXCURSION_DEG * (0.6 + 0.4 * style.knee_bend)
    angle = np.cumsum(np.where(rate > 0, rate * shrink, rate))
    angle = (angle - angle[round(MID_STANCE * 1000)]) * excursion_deg / np.ptp(angle) - 3
    shank_deg = size * _at(angle, phase)
    foot_deg = size * _at(_curve(_FOOT_PITCH_DEG, spread, rng), phase) * (0.5 + style.knee_bend / 2)
    knee_curve_deg = _curve(_KNEE_FLEXION_DEG, spread, rng, style.knee_flexion_deg)
    knee_deg = size**0.5 * style.knee_bend * _at(knee_curve_deg, phase)

    # Small rotations out of the sagittal plane, mirrored between the legs.
    outward = 1 if side == "left" else -1
    harmonics = np.sin(2 * np.pi * (phase[:, None] * [1, 2, 3] + rng.uniform(size=3)))
    roll = outward * size * (harmonics @ np.radians(rng.normal([2, 1, 0.3], 5 * spread)))
    twist = outward * size * (harmonics @ np.radians(rng.normal([4, -2, 1], 8 * spread)))

    def oriented(forward_deg: Floats, wobble: float) -> Rotation:
        return from_yaw_pitch_roll(
            heading + wobble * twist, -np.radians(forward_deg), wobble * roll
        )

    shank, thigh = oriented(shank_deg, 1), oriented(shank_deg + knee_deg, 0.5)
    course = np.interp(cycle.initial_s, time_s, heading)
    moves_m = length_m[:, None] * np.column_stack([np.cos(course), np.sin(course), 0 * course])
    footprints_m = np.vstack([np.zeros(3), np.cumsum(moves_m, axis=0)])
    landed = np.searchsorted(cycle.initial_s, time_s, side="right")
    in_stance = np.searchsorted(cycle.final_s, time_s, side="right") == landed

    knee_m = footprints_m[landed] + _ankle_over_footprint(foot_deg, heading)
    knee_m += shank.apply([0, 0, SHANK_M])
    knee_m = _fly_through_swing(knee_m, time_s, in_stance)
    knee_m += _impact_m(time_s - np.r_[-1e3, cycle.initial_s][landed], size, rng)

    swing_rate_dps = np.gradient(shank_deg, time_s)
    swing_starts = np.searchsorted(time_s, cycle.final_s)
    strides = pd.DataFrame(
        {
            "start_s": cycle.initial_s[:-1],
            "final_contact_s": cycle.final_s[1:],
            "end_s": cycle.initial_s[1:],
            "stride_length_m": length_m[1:],
            "peak_swing_velocity_dps": np.maximum.reduceat(swing_rate_dps, swing_starts)[1:],
            "turn_deg": np.degrees(np.diff(course)),
        }
    )
    return LegMotion(
        thigh=SegmentMotion(knee_m + thigh.apply([0, 0, THIGH_M]), thigh),
        shank=SegmentMotion(knee_m, shank),
        foot=SegmentMotion(knee_m - shank.apply([0, 0, SHANK_M]), oriented(foot_deg, 0)),
        initial_contacts_s=cycle.initial_s,
        final_contacts_s=cycle.final_s,
        strides=strides,
        angles_deg=np.column_stack([shank_deg + knee_deg, knee_deg, foot_deg - shank_deg]),
    )


def _ankle_over_footprint(foot_deg: Floats, heading: Floats) -> Floats:
    """The foot pivots on the heel while its toes are up, and on the ball while its heel is up."""
    pitch, height_m = np.radians(foot_deg), 0.07
    pivot_m = np.where(pitch > 0, -0.05, 0.13)
    forward_m = pivot_m * (1 - np.cos(pitch)) - height_m * np.sin(pitch)
    up_m = height_m * np.cos(pitch) - pivot_m * np.sin(pitch)
    return np.column_stack([forward_m * np.cos(heading), forward_m * np.sin(heading), up_m])


def _fly_through_swing(position_m: Floats, time_s: Floats, in_stance: np.ndarray) -> Floats:
    flown = CubicSpline(time_s[in_stance], position_m[in_stance])(time_s)
    return gaussian_filter1d(flown, 1.5, axis=0, mode="nearest")


def _impact_m(since_contact_s: Floats, size: Floats, rng: np.random.Generator) -> Floats:
    """The brief ringing of the leg after the heel lands."""
    frequency_hz = rng.uniform(14, 22)
    onset = 1 - np.exp(-since_contact_s / 0.012)
    ringing = np.sin(2 * np.pi * frequency_hz * since_contact_s) * np.exp(-since_contact_s / 0.04)
    amplitude_m = 14 * size / (2 * np.pi * frequency_hz) ** 2
    return (amplitude_m * onset * ringing)[:, None] * np.array([-0.5, 0.2, -1])
