"""Steps and their side, from the lower back (Emmerzaal 2022, 2.3).

Departures: the paper's peaks were corrected by hand, which a rule for their prominence replaces;
and a step's side is voted on by its neighbours, as sides alternate.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import fftconvolve, find_peaks

from gait_core.arrays import Floats, Ints, Mask, argmax_between
from gait_core.events.contacts import low_passed
from gait_core.signals.resampling import RATE_HZ
from gait_core.trunk.frame import facing_forward, levelled, step_band

SHORTEST_WALK_S = 2.0
STRIDE_RANGE_S = (0.7, 4.0)
STEPS_APART = 0.6  # of the usual step time; a limp makes every other step short
LEAST_PROMINENCE = 0.25  # of the upper quartile of the peaks
STILL_MPS2 = 0.15  # a peak less prominent than this is sway or noise
PEAK_WINDOW_S = 0.25  # the paper's 15 samples at 60 Hz
SINGLE_SUPPORT = (0.35, 0.9)  # of a step
MISSED_STEP = 1.5  # times the usual step time
VOTERS = 8  # steps on each side
_AS_ALIKE = 0.8


@dataclass(frozen=True)
class Steps:
    """Initial contacts, in seconds from the start of the signal, and the foot that lands."""

    time_s: Floats
    side: NDArray[np.str_]  # "left" or "right"


def find_steps(acc: Floats) -> Steps:
    """The steps in an (n, 3) lower-back acceleration of walking at 100 Hz, in any mounting."""
    return read_walk(acc)[1]


def read_walk(acc: Floats) -> tuple[Floats, Steps]:
    """The acceleration forward, left and up without gravity, and the steps in it."""
    if len(acc) < SHORTEST_WALK_S * RATE_HZ or not np.isfinite(acc).all():
        return np.zeros((len(acc), 3)), Steps(np.empty(0), np.empty(0, str))
    level_acc = levelled(acc)
    step_samples = _step_samples(step_band(level_acc))
    body_acc = facing_forward(level_acc, step_samples)
    contacts = _contacts(body_acc[:, 0], step_samples)
    is_left = _is_left(body_acc[:, 1], contacts, step_samples)
    return body_acc, Steps(contacts / RATE_HZ, np.where(is_left, "left", "right"))


def _step_samples(smooth: Floats) -> int:
    """Half the stride time. The vertical alone, as published, mistakes a limp's stride for a step.

    After a stride every axis repeats. After half of one the vertical and one horizontal axis
    repeat and the other is inverted, which tells a stride from a step and from two strides.
    """
    lagged = fftconvolve(smooth[:, :, None], smooth[::-1, None, :], axes=0)[len(smooth) - 1 :]
    shortest, longest = (round(limit_s * RATE_HZ / 2) for limit_s in STRIDE_RANGE_S)
    steps = np.arange(shortest, min(longest, len(smooth) // 3))
    half, whole = lagged[steps], lagged[2 * steps]
    inverted, repeated = np.linalg.eigvalsh((half + half.mT)[:, :2, :2] / 2).T
    after_stride, after_step = np.einsum("nii->n", whole), np.einsum("nii->n", half)
    score = after_stride + half[:, 2, 2] + repeated + np.minimum(-inverted, repeated)
    best = np.argmax(score)
    # In a heavy limp the steps hardly resemble each other, and a stride passes for a step.
    if inverted[best] > 0 and after_step[best] > _AS_ALIKE * after_stride[best]:
        shorter = steps < 0.6 * steps[best]
        best = np.argmax(score[shorter]) if steps[best] >= 2 * shortest else best
    return int(steps[best])


def _contacts(forward_mps2: Floats, step_samples: int) -> Ints:
    peaks, found = find_peaks(
        step_band(forward_mps2),
        distance=STEPS_APART * step_samples,
        prominence=STILL_MPS2,
        wlen=2 * step_samples,
    )
    if len(peaks) == 0:
        return peaks
    prominence = found["prominences"]
    peaks = peaks[prominence > LEAST_PROMINENCE * np.percentile(prominence, 75)]
    end = np.minimum(peaks + round(PEAK_WINDOW_S * RATE_HZ), np.r_[peaks[1:], len(forward_mps2)])
    return argmax_between(low_passed(forward_mps2), peaks, end)


def _is_left(left_mps2: Floats, contacts: Ints, step_samples: int) -> Mask:
    """Standing on the left leg, the body accelerates to the right."""
    during = contacts[:, None] + np.arange(*np.rint(np.multiply(SINGLE_SUPPORT, step_samples)))
    to_right = -step_band(left_mps2).take(during.astype(int), mode="clip").mean(axis=1)
    number = np.arange(len(contacts))
    alternating = np.where(number % 2, -1, 1)
    run = np.cumsum(np.diff(contacts, prepend=0) > MISSED_STEP * step_samples)
    near = (number[:, None] + np.arange(-VOTERS, VOTERS + 1)).clip(0, len(contacts) - 1)
    votes = (to_right * alternating)[near] * (run[near] == run[:, None])
    return votes.sum(axis=1) * alternating > 0
