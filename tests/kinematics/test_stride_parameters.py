import numpy as np
import pytest

from gait_core.events.contacts import Contacts
from gait_core.kinematics.spans import means_between
from gait_core.kinematics.stride_parameters import MEASURES_BETTER, PARAMETERS, estimate
from gait_core.strides.trajectory import trace
from models.datasets.stride_walks import timings
from models.validation.stride_parameters import measures_better


@pytest.fixture
def strides(legs, shank):
    table = legs["right"].strides[:-1]
    start_s, lift_s, end_s = (table[c].to_numpy() for c in ("start_s", "final_contact_s", "end_s"))
    times = start_s, lift_s - start_s, end_s, lift_s - start_s
    return [*times, trace(shank, *times).length_m]


def test_lengths_and_times_of_a_known_walk(legs, shank, strides):
    found, true = estimate(shank, *strides), legs["right"].strides[:-1]
    assert tuple(found) == PARAMETERS
    assert np.abs(found["stride_length_m"] - true["stride_length_m"]).mean() < 0.07
    np.testing.assert_allclose(found["stride_time_s"], true["end_s"] - true["start_s"], atol=0.03)


def test_a_stride_does_not_depend_on_what_is_joined_to_it(shank, strides):
    start_s, stance_s, end_s, next_stance_s, length_m = (np.tile(v, 40) for v in strides)
    shift_s = np.repeat(np.arange(40), len(strides[0])) * len(shank) / 100
    joined = estimate(
        np.tile(shank, (40, 1)),
        start_s + shift_s,
        stance_s,
        end_s + shift_s,
        next_stance_s,
        length_m,
    )
    for name, alone in estimate(shank, *strides).items():
        np.testing.assert_allclose(joined[name], np.tile(alone, 40), atol=1e-3)


def test_an_untraced_stride_stays_unmeasured(shank, strides):
    strides[-1][2] = np.nan
    assert np.flatnonzero(np.isnan(estimate(shank, *strides)["speed_mps"])).tolist() == [2]


def test_no_strides_give_empty_columns(shank):
    assert estimate(shank, *[np.empty(0)] * 5)["speed_mps"].shape == (0,)


def test_means_between_fractional_samples():
    ramp = np.arange(10.0)[:, None]
    means = means_between(ramp, np.array([[-3, -1, 1.5, 4.5, 5.0]]))
    np.testing.assert_allclose(means[0, :, 0], [0, 0.4, 3, 5])


def test_reference_timings_skip_a_stride_with_a_missed_contact():
    own = Contacts(np.array([0.0, 1.0, 3.0]), np.array([0.6, 1.6, 2.6]))
    table = timings(own, Contacts(np.array([0.45, 1.45]), np.array([0.1, 1.1])))
    columns = ["stance_time_s", "step_time_s", "single_support_s", "double_support_s"]
    np.testing.assert_allclose(table[columns], [[0.6, 0.55, 0.35, 0.25]])


def test_the_defaults_are_those_that_the_validation_people_choose(real_data):
    assert measures_better() == MEASURES_BETTER
