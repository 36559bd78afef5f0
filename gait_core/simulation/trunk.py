"""A lower-back sensor in step with the walking model.

The pelvis is drawn, not derived from the legs: each leg of the model has its own hip. It falls
onto each landing foot, is braked by it, and sways over it, as an inverted pendulum does.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from gait_core.arrays import GRAVITY_MPS2, SIDES, Floats, Side
from gait_core.simulation.virtual_imu import RATE_HZ, mounted
from gait_core.simulation.walker import LegMotion

# Over one step, from a contact to the other foot's; m/s² at a swing speed of `_USUAL_SWING_DPS`.
_PHASE = [0, 0.08, 0.2, 0.4, 0.6, 0.8, 0.92, 1]
_FORWARD = [2.6, -0.8, -2.2, -0.9, 0.1, 1.0, 1.9, 2.6]
_TO_STANCE_SIDE = [0, 0.9, 0.5, -0.7, -0.9, -0.8, -0.4, 0]
_UP = [1.2, 3.4, 1.8, -0.7, -2.1, -1.7, -0.2, 1.2]
_USUAL_SWING_DPS = 350
_PELVIC_ROLL_DEG, _PELVIC_TWIST_DEG = 2, 4


def lower_back_signal(
    legs: dict[Side, LegMotion],
    rng: np.random.Generator,
    unsteadiness: float = 0.12,
    mounting: Rotation | None = None,
) -> Floats:
    """(n, 6) on the legs' clock; x is forward, y left and z up unless `mounting` turns it.

    Each step is as vigorous as the swing that ends in it, so a weak leg shows as a limp.
    `unsteadiness` is the random part of the movement, relative to the regular part.
    """
    time_s = np.arange(len(legs["left"].angles_deg)) / RATE_HZ
    contacts_s = np.concatenate([legs[side].initial_contacts_s for side in SIDES])
    order = contacts_s.argsort()
    to_left = np.repeat([1, -1], [len(legs[side].initial_contacts_s) for side in SIDES])[order]
    vigour = np.concatenate([_vigour(legs[side]) for side in SIDES])[order]
    vigour *= np.exp(rng.normal(0, unsteadiness / 2, len(order)))

    # Half a second of fading in before the first contact, and of fading out after the last.
    knots_s = np.r_[contacts_s.min() - 0.5, contacts_s[order], contacts_s.max() + 0.5]
    steps = np.interp(time_s, knots_s, np.arange(len(knots_s)))
    size = np.interp(time_s, knots_s, np.r_[0, vigour, 0])
    stance_side = np.r_[-to_left[0], to_left, 0][steps.astype(int)]
    forward, sway, up = (np.interp(steps % 1, _PHASE, c) for c in (_FORWARD, _TO_STANCE_SIDE, _UP))
    acc = gaussian_filter1d(np.column_stack([forward, sway * stance_side, up]), 1.2, axis=0)
    acc += 4 * unsteadiness * gaussian_filter1d(rng.standard_normal(acc.shape), 2, axis=0)
    acc = acc * size[:, None] + [0, 0, GRAVITY_MPS2]

    left_in_world = legs["left"].foot.orientation.apply([0, 1, 0])
    heading_deg = np.degrees(np.unwrap(np.arctan2(-left_in_world[:, 0], left_in_world[:, 1])))
    swing = size * stance_side
    roll_deg = _PELVIC_ROLL_DEG * swing * np.sin(np.pi * (steps % 1))
    twist_deg = -_PELVIC_TWIST_DEG * swing * np.cos(np.pi * (steps % 1))
    angles_deg = np.column_stack([roll_deg, 0.3 * size * forward, heading_deg + twist_deg])
    gyro = np.gradient(gaussian_filter1d(angles_deg, 2, axis=0), axis=0) * RATE_HZ

    signal = np.hstack([acc, gyro]).astype(np.float32)
    return signal if mounting is None else mounted(signal, mounting)


def _vigour(leg: LegMotion) -> Floats:
    """One value for each initial contact; the first swing belongs to no stride."""
    swing_dps = leg.strides["peak_swing_velocity_dps"].to_numpy()
    first_dps = swing_dps[0] if len(swing_dps) else _USUAL_SWING_DPS
    return np.r_[0.6 * first_dps, swing_dps] / _USUAL_SWING_DPS
