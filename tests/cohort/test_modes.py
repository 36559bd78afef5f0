import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from gait_core.cohort.errors import TooFewPatients
from gait_core.cohort.modes import compare_groups, modes_of_variation, position_of
from gait_core.simulation.sampled_curves import for_walker, sample_curves
from gait_core.simulation.walker import USUAL_STRIDE_M, Gait, LegStyle, walk

PHASE = np.linspace(0, 1, 101)
BUMPS = np.exp(-0.5 * ((PHASE - [[0.72], [0.15]]) / [[0.1], [0.06]]) ** 2)
GROUPS = pd.Series(["free", "stiff"] * 30)


@pytest.fixture
def knees():
    rng = np.random.default_rng(0)
    heights = rng.normal([60, 18], [3, 7], (60, 2)) - np.outer(GROUPS == "stiff", [14, 0])
    return pd.DataFrame(heights @ BUMPS + rng.normal(0, 0.2, (60, 101)))


def test_modes_match_scikit_learn(knees):
    from sklearn.decomposition import PCA

    modes, theirs = modes_of_variation(knees), PCA(0.75, whiten=True).fit(knees)
    assert modes.shares == approx(theirs.explained_variance_ratio_)
    assert modes.scores.to_numpy() == approx(theirs.transform(knees), abs=1e-8)
    assert np.array(modes.extremes(2)) == approx(theirs.inverse_transform([[0, -2], [0, 2]]))


def test_the_groups_differ_in_the_mode_that_was_made_to_differ(knees):
    modes = modes_of_variation(knees)
    tests = compare_groups(modes, GROUPS[::-1])
    assert (tests.p_corrected < 0.05).tolist() == [True, False]
    theirs = stats.ttest_ind(modes.scores[::2], modes.scores[1::2])
    assert (tests.t.tolist(), tests.p.tolist()) == (approx(theirs[0]), approx(theirs[1]))


def test_a_patient_is_placed_and_a_strange_curve_shows_as_unexplained(knees):
    knees.loc[7, 50] = np.nan
    modes = modes_of_variation(knees)
    assert 7 not in modes.scores.index
    own = position_of(modes, knees.loc[3])
    assert own.scores == approx(modes.scores.loc[3].to_numpy())
    assert own.percentiles == approx(100 * (modes.scores.rank().loc[3].to_numpy() - 0.5) / 59)
    strange = position_of(modes, knees.loc[3] + 5 * np.sin(40 * PHASE))
    assert strange.unexplained_rms > 10 * own.unexplained_rms


def test_sampled_curves_are_like_their_group_and_the_walker_follows_one(knees):
    rng, stiff = np.random.default_rng(1), knees[1::2]
    curves = sample_curves(modes_of_variation(knees), 4000, rng, like=stiff.index)
    assert curves.mean(axis=0) == approx(stiff.mean().to_numpy(), abs=0.4)
    assert curves[:, [15, 72]].std(axis=0) == approx(stiff[[15, 72]].std().to_numpy(), rel=0.07)
    style = LegStyle(knee_flexion_deg=for_walker(curves[0]))
    gait = Gait(stride_length_m=USUAL_STRIDE_M, variability=0, left=style)
    legs = walk(gait, 4, np.random.default_rng(2))
    assert legs["left"].angles_deg[:, 1].max() == approx(curves[0].max(), abs=0.7)
    plain = walk(Gait(stride_length_m=USUAL_STRIDE_M, variability=0), 4, np.random.default_rng(2))
    assert np.array_equal(legs["right"].shank.position_m, plain["right"].shank.position_m)


def test_the_walker_follows_a_given_shank_curve():
    style = LegStyle(shank_rate=for_walker(np.cos(2 * np.pi * (PHASE - 0.8))))
    leg = walk(Gait(variability=0, left=style), 5, np.random.default_rng(0))["left"]
    rate = np.gradient(leg.angles_deg[:, 0] - leg.angles_deg[:, 1])[200:500]
    assert rate.max() / -rate.min() == approx(1, abs=0.1)  # the drawn curve's is near two


def test_too_little_gives_a_message(knees):
    for curves in (knees[:4], knees * 0 + 0.1, pd.DataFrame()):
        with pytest.raises(TooFewPatients):
            modes_of_variation(curves)
    for groups in (GROUPS[:6], GROUPS[::2]):
        with pytest.raises(TooFewPatients):
            compare_groups(modes_of_variation(knees), groups)


def test_the_denver_gait_modes_stand_in_their_published_ratio(real_data):
    table = pd.read_csv(real_data / "waveforms/denver_oa_tka/waveforms.csv")
    gait = table[table.activity == "gait"]
    curves = gait.pivot(index="patient", columns=["channel", "percent"], values="degrees")
    # These curves were rebuilt from four modes, which held 79.3% of the measured variance.
    shares = modes_of_variation(curves, share=0.999).shares
    assert 79.3 * shares == approx([31.4, 23.8, 15.1, 9.0], abs=0.1)
    assert len(modes_of_variation(curves).shares) == 3
