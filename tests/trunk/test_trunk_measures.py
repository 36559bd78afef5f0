import numpy as np
import pytest
from scipy.special import erf

from gait_core.trunk import measures

PHASE = 2 * np.pi * np.arange(3000) / 60  # 60 samples a stride


def test_a_limp_lowers_step_regularity_by_its_share_of_the_power():
    step, stride = measures.regularity(np.sin(2 * PHASE) + 0.5 * np.sin(PHASE), 30, False)
    assert step == pytest.approx((1 - 0.25) / (1 + 0.25), abs=0.01)
    assert stride == pytest.approx(1, abs=0.01)


def test_noise_lowers_both_regularities_of_a_sway_that_alternates():
    sway = np.sin(PHASE) + np.random.default_rng(0).normal(0, 0.5, len(PHASE))
    assert measures.regularity(sway, 30, True) == pytest.approx((2 / 3, 2 / 3), abs=0.03)


def test_the_autocorrelation_does_not_fade_with_the_lag():
    assert measures.autocorrelation(np.sin(PHASE))[2400] == pytest.approx(1)


def test_the_entropy_of_white_noise_is_the_chance_of_a_match():
    noise = np.random.default_rng(0).normal(0, 7, 3000)
    assert measures.sample_entropy(noise) == pytest.approx(-np.log(erf(0.1)), abs=0.05)


def test_a_repeating_sequence_has_no_entropy():
    assert measures.sample_entropy(np.tile([0.0, 3, 1, 2, 5], 200)) == pytest.approx(0, abs=1e-9)


def test_divergence_finds_the_exponent_of_the_logistic_map():
    # The map's exponent is ln 2 an iteration.
    x = [0.3]
    for _ in range(3000):
        x.append(4 * x[-1] * (1 - x[-1]))
    curve = measures.divergence_curve(np.array(x), lags=np.arange(1, 5))
    assert np.polyfit(np.arange(1, 5), curve, 1)[0] == pytest.approx(np.log(2), rel=0.1)


@pytest.mark.parametrize("per_stride", [0.02, 0.05])
def test_neighbouring_turns_of_a_spiral_part_as_it_grows(per_stride):
    strides = np.arange(2350) / 100
    spiral = np.exp(per_stride * strides) * np.sin(2 * np.pi * strides)
    # Half the rate: with each lag the latest pairs, which lie furthest apart, run off the end.
    assert measures.divergence_exponents(spiral) == pytest.approx([per_stride / 2] * 2, rel=0.2)


@pytest.mark.parametrize(("samples", "size", "cycles"), [(200, 1, 1), (400, 9, 1), (400, 1, 3)])
def test_the_jerk_of_a_sine_depends_on_its_cycles_alone(samples, size, cycles):
    wave = size * np.sin(2 * np.pi * cycles * np.arange(4 * samples) / samples)
    acc = np.outer(wave, [0.6, 0, 0.8]) + np.array([0, 0, 9.8])
    jerk = measures.log_dimensionless_jerk(acc, samples * np.arange(5))
    assert jerk == pytest.approx(-np.log(2 * (np.pi * cycles) ** 2), abs=0.02)
