"""What takes days of recording is tested on per-second summaries and on stride times."""

import numpy as np
import pytest

from gait_core.arrays import GRAVITY_MPS2, magnitude, mask_of, runs
from gait_core.signals import clocks
from gait_core.signals.calibration import calibrate
from gait_core.signals.summaries import Seconds
from gait_core.signals.wear import find_wear

HOUR = 3600


def wear_hours(plan, with_temperature=True):
    """Each spell is (hours, what the sensor does, °C)."""
    edges = np.cumsum([0] + [round(hours * HOUR) for hours, _, _ in plan])
    moving, walking, celsius = [], [], []
    for (_, kind, degrees), first, end in zip(plan, edges, edges[1:], strict=False):
        every = {"day": 300, "night": 5000, "post": 40, "still": 10**9}[kind]
        starts = np.arange(first + 20, end - 20, every) if kind != "still" else np.empty(0, int)
        moving.append(np.column_stack([starts, starts + 15]))
        walking += moving[-1:] * (kind == "day")
        celsius.append(np.full(end - first, degrees))
    spread = np.where(mask_of(np.concatenate(moving), edges[-1]), 50.0, 0.2)
    seconds = Seconds(np.ones(edges[-1], bool), np.zeros((edges[-1], 6)), spread / 50, spread)
    temperature = np.column_stack([np.arange(edges[-1]), np.concatenate(celsius)])[::10]
    worn = find_wear(
        seconds,
        temperature[: len(temperature) * with_temperature],
        np.concatenate([np.empty((0, 2)), *walking]),
    )
    return (runs(worn) / HOUR).round(1).tolist()


def test_sleep_is_wear_and_two_days_in_the_post_are_not():
    plan = [
        (16, "day", 31),
        (8, "night", 33),
        (10, "day", 31),
        (5, "still", 20),
        (6, "post", 12),
        (30, "still", 18),
        (3, "post", 22),
    ]
    assert wear_hours(plan) == [[0, 33.9]]


def test_a_sensor_taken_off_and_put_on_again():
    assert wear_hours([(5, "day", 31), (1, "still", 22), (5, "day", 31)]) == [[0, 4.9], [6, 11]]


def test_a_sensor_that_was_never_worn():
    assert (
        wear_hours([(0.1, "post", 23), (20, "still", 21), (2, "post", 15), (20, "still", 21)]) == []
    )


def test_without_temperature_only_long_stillness_counts():
    plan = [
        (10, "day", 0),
        (8, "night", 0),
        (5, "day", 0),
        (5, "still", 0),
        (0.3, "post", 0),
        (5, "still", 0),
    ]
    assert wear_hours(plan, with_temperature=False) == [[0, 22.9]]


def test_calibration_recovers_gain_offset_and_bias():
    rng = np.random.default_rng(0)
    down = rng.standard_normal((500, 3))
    true = GRAVITY_MPS2 * down / magnitude(down)[:, None]
    mean = np.hstack(
        [true * [1.04, 0.97, 1.01] + [0.3, -0.2, 0.1], np.tile([30, -20, 5], (500, 1))]
    )
    calibration = calibrate(Seconds(np.ones(500, bool), mean, np.zeros(500), np.zeros(500)))
    np.testing.assert_allclose(
        calibration.apply(mean), np.hstack([true, np.zeros((500, 3))]), atol=0.01
    )


def week_of_strides(rng):
    starts_s = np.sort(rng.uniform(0, 7 * 86400, 700))
    return np.sort(
        np.concatenate(
            [s + np.cumsum(rng.normal(1.2, 0.04, rng.integers(5, 40))) for s in starts_s]
        )
    )


@pytest.mark.parametrize(("offset_s", "drift"), [(-21.0, -2.1), (3.4, 3.9), (0.2, 0.0)])
def test_strides_give_the_clocks_drift(offset_s, drift):
    rng = np.random.default_rng(1)
    left_s = week_of_strides(rng)
    right_s = clocks.ClockMatch(offset_s, drift).to_second(left_s) + rng.normal(
        0, 0.02, len(left_s)
    )
    right_s = np.sort(
        right_s[(rng.random(len(right_s)) < 0.9) & (right_s < 5 * 86400)]
    )  # it came off
    match = clocks.match_strides(left_s, right_s, offset_s + 3.5 * drift)
    assert match.drift_s_per_day == pytest.approx(drift, abs=0.01)
    assert match.offset_s == pytest.approx(offset_s, abs=0.02)
    assert not match.exact


def test_strides_of_two_people_do_not_match():
    assert (
        clocks.match_strides(*(week_of_strides(np.random.default_rng(seed)) for seed in (1, 2)), 0)
        is None
    )


def test_movement_finds_a_clock_that_is_an_hour_off():
    trace = 100.0 * np.repeat(np.random.default_rng(0).random(5000) < 0.1, 10)
    assert clocks.match_movement(trace, trace[3600:], nominal_s=0) == -3600
