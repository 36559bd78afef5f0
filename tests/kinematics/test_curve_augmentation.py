import numpy as np
import pytest

from gait_core.arrays import magnitude
from gait_core.simulation import curve_augmentation as curves
from gait_core.simulation.virtual_imu import virtual_imu


@pytest.fixture
def leg(legs):
    return curves.Leg(legs["right"].thigh, legs["right"].shank, legs["right"].foot)


def test_joint_curves_are_those_that_the_walker_was_built_from(legs, leg):
    np.testing.assert_allclose(curves.joint_curves_deg(leg), legs["right"].angles_deg, atol=0.2)


def test_a_posed_leg_has_the_wanted_curves_and_its_own_bones(leg):
    rng = np.random.default_rng(0)
    wanted = curves.offset(curves.magnitude_warped(curves.joint_curves_deg(leg), rng), rng)
    posed = curves.posed(leg, wanted)
    np.testing.assert_allclose(curves.joint_curves_deg(posed), wanted, atol=1e-6)
    knee_to_ankle_m = posed.foot.position_m - posed.shank.position_m
    np.testing.assert_allclose(
        knee_to_ankle_m, posed.shank.orientation.apply([0, 0, -0.42]), atol=1e-6
    )


def test_the_standing_foot_does_not_slide_in_shorter_steps(leg):
    posed = curves.posed(leg, curves.joint_curves_deg(leg) * [0.5, 1, 1], travel=0.9)
    before, after = (
        100 * magnitude(np.diff(each.foot.position_m, axis=0)) for each in (leg, posed)
    )
    assert np.mean(after[before < 0.05]) < 0.1


def test_stiffening_scales_the_knee_and_spares_the_ankle(leg):
    free = curves.joint_curves_deg(leg)
    stiff = curves.stiffened(free, 0.4)
    np.testing.assert_allclose(np.ptp(stiff, axis=0) / np.ptp(free, axis=0), [1, 0.4, 1])


def test_warped_time_keeps_its_ends_and_its_order():
    index = curves.warped_time(300, np.random.default_rng(0))
    assert (index[0], index[-1]) == pytest.approx((0, 299))
    assert 0 < np.diff(index).min() < 0.95 < 1.05 < np.diff(index).max()


def test_half_the_pace_halves_the_angular_rate(leg):
    slow = curves.retimed(leg, np.arange(0, len(leg.shank.position_m) - 1, 0.5))
    fastest = [np.abs(virtual_imu(each.shank)[:, 4]).max() for each in (slow, leg)]
    assert fastest[0] == pytest.approx(fastest[1] / 2, rel=0.02)
