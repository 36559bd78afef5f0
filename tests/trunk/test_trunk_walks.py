from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gait_core.simulation.trunk import lower_back_signal
from gait_core.simulation.walker import Gait, LegStyle, walk
from gait_core.trunk import find_steps, measure_walks
from gait_core.trunk.steady import steady_runs
from gait_core.trunk.steps import read_walk
from models.datasets.gait import gait_trials
from models.validation.trunk import magnitude_peaks, step_scores

USUAL = Gait()
LIMP = Gait(step_share=0.43, left=LegStyle(reach=0.65))
SLOW = Gait(stride_time_s=2.2, stride_length_m=0.7)


@cache
def walked(gait=USUAL, swings=32, unsteadiness=0.12):
    rng = np.random.default_rng(0)
    legs = walk(gait, swings, rng)
    return lower_back_signal(legs, rng, unsteadiness)[:, :3], legs


@pytest.mark.parametrize("gait", [USUAL, LIMP, SLOW, Gait(turn_every=5)])
@pytest.mark.parametrize("seed", range(3))
def test_steps_and_sides_are_found_in_any_mounting(gait, seed):
    acc, legs = walked(gait)
    steps = find_steps(acc @ Rotation.random(rng=seed).as_matrix())
    for side, leg in legs.items():
        found_s = steps.time_s[steps.side == side]
        assert abs(len(found_s) - len(leg.initial_contacts_s)) <= 1
        assert np.abs(found_s[:, None] - leg.initial_contacts_s[1:-1]).min(axis=0).max() < 0.12


def test_the_measures_do_not_depend_on_the_mounting():
    acc, _ = walked()
    upright = measure_walks([acc]).values
    assert len(upright) == 16
    turned = measure_walks([acc @ Rotation.random(rng=1).as_matrix()]).values
    assert turned == pytest.approx(upright, abs=0.01)


def test_a_limp_lowers_step_regularity_and_not_stride_regularity():
    even, limping = (measure_walks([walked(gait)[0]]).values for gait in (USUAL, LIMP))
    assert limping["step_regularity_vertical"] < even["step_regularity_vertical"] - 0.15
    assert limping["stride_regularity_vertical"] > 0.85


def test_unsteady_walking_is_less_regular_less_predictable_and_jerkier():
    calm, shaky = (measure_walks([walked(unsteadiness=u)[0]]).values for u in (0.05, 0.3))
    assert shaky["stride_regularity_forward"] < calm["stride_regularity_forward"]
    assert shaky["sample_entropy_forward"] > calm["sample_entropy_forward"]
    assert shaky["log_dimensionless_jerk"] < calm["log_dimensionless_jerk"]


def test_short_walks_are_joined_with_the_feet_still_in_turn():
    acc, _ = walked(swings=8)
    assert measure_walks([acc]) is None
    # Cut so that the walks begin and end on either foot.
    walks = [acc[cut:] for cut in (0, 230, 290, 0, 350, 230, 290, 0)]
    assert measure_walks(walks).values["step_regularity_sideways"] > 0.6


def test_only_the_first_47_steady_steps_count():
    acc, _ = walked()
    assert measure_walks([acc, walked(LIMP)[0]]) == measure_walks([acc])


def test_a_stop_is_not_steady():
    acc, _ = walked(swings=10)
    body_acc, steps = read_walk(np.vstack([acc, acc]))
    before, after = (steps.time_s[run] for run in steady_runs(body_acc, steps))
    assert before[-1] < len(acc) / 100 - 1.5
    assert after[0] > len(acc) / 100 + 1.5


@pytest.mark.parametrize(
    "acc",
    [
        np.empty((0, 3)),
        np.ones((150, 3)),
        np.ones((200, 3)),
        np.zeros((3000, 3)),
        np.full((3000, 3), np.nan),
        np.random.default_rng(0).normal([0, 0, 9.8], 0.03, (6000, 3)),
    ],
)
def test_no_walking_gives_no_steps_and_no_measures(acc):
    assert len(find_steps(acc).time_s) == 0
    assert measure_walks([acc]) is None


def test_real_steps_match_the_reference_better_than_plain_peaks(real_data):
    trials = list(gait_trials("voisard_lower_back", "validation"))
    ours, plain = step_scores(trials, find_steps), step_scores(trials, magnitude_peaks)
    assert min(ours["Recall"], ours["Precision"]) > 0.9
    assert ours["Side correct (%)"] > 95
    assert abs(ours["Median error (ms)"]) < abs(plain["Median error (ms)"])
