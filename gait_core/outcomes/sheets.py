"""Tables of text that screen and PDF share."""

from collections.abc import Sequence

import pandas as pd

from gait_core.outcomes.catalogue import METRICS, SETTINGS, in_group
from gait_core.outcomes.days import day_name
from gait_core.outcomes.patient import long_date
from gait_core.outcomes.recovery import HOME, Recovery, Visit


def change_table(
    recovery: Recovery, keys: Sequence[str], since: Visit | None, visit: Visit
) -> pd.DataFrame:
    """Daily life at two visits. Metrics that neither has are left out."""
    rows = []
    for key in keys:
        metric, (before, after) = METRICS[key], (recovery.value(v, key) for v in (since, visit))
        if before.known or after.known:
            change = recovery.change(key, visit, since)
            rows.append(
                (
                    recovery.label(key),
                    metric.unit,
                    metric.number(before.value),
                    metric.number(after.value),
                    change.text(metric),
                    change.verdict,
                    change.why,
                )
            )
    return pd.DataFrame(
        rows,
        columns=["Measure", "Unit", "Before", "After", "Change (95% interval)", "Verdict", "Why"],
    )


def settings_table(recovery: Recovery, visit: Visit, keys: Sequence[str]) -> pd.DataFrame:
    """Cameras, sensors in the lab and sensors at home. A leg's own metric shows both legs."""
    rows = []
    for key in keys:
        metric = METRICS[key]
        sides = recovery.surgery.sides if metric.by_leg else ("both",)
        values = [
            [recovery.value(visit, key, setting, side) for side in sides] for setting in SETTINGS
        ]
        if any(value.known for cell in values for value in cell):
            cells = [
                " / ".join(metric.number(v.value) for v in cell)
                if any(v.known for v in cell)
                else "–"
                for cell in values
            ]
            rows.append((metric.label, metric.unit, *cells))
    return pd.DataFrame(rows, columns=["Measure", "Unit", *SETTINGS.values()])


def pair_legend(recovery: Recovery) -> str:
    first, second = (recovery.surgery.leg_name(side).lower() for side in recovery.surgery.sides)
    return f"Medians. Pairs read {first} / {second}."


def questionnaire_table(recovery: Recovery) -> pd.DataFrame:
    """A row for each score, a column for each date."""
    dates = sorted({answer.date for answer in recovery.answers})
    rows = []
    for key in in_group("Questionnaire"):
        if by_date := {answer.date: answer.value for answer in recovery.scores(key)}:
            rows.append(
                [METRICS[key].label, *(METRICS[key].number(by_date.get(day)) for day in dates)]
            )
    return pd.DataFrame(rows, columns=["Score", *map(long_date, dates)])


def days_table(days: pd.DataFrame, side: str) -> pd.DataFrame:
    rows = [
        (
            day_name(day.date),
            f"{day.wear_hours:.1f}",
            "yes" if day.valid else "no",
            f"{day.walking_minutes:.0f}",
            f"{day.steps_per_day:,}",
        )
        for day in days[days["side"] == side].sort_values("date").itertuples()
    ]
    return pd.DataFrame(rows, columns=["Day", "Worn (h)", "Valid day", "Walking (min)", "Steps"])


def analyses_table(
    summaries: Sequence[dict], metrics: Sequence[pd.DataFrame], names: Sequence[str]
) -> pd.DataFrame:
    """Several analyses of one visit, for both legs together."""
    rows = [
        [
            "Strides kept",
            *(f"{sum(leg['strides'] for leg in s['legs'].values()):,}" for s in summaries),
        ]
    ]
    values = [
        table[table["side"] == "both"].set_index(["metric", "setting"])["value"]
        for table in metrics
    ]
    for setting in (HOME, "lab"):
        for key in (
            "speed",
            "peak_swing_velocity",
            "stride_time",
            "stance_time",
            "swing_time",
            "single_support",
            "steps_per_day",
        ):
            cells = [METRICS[key].number(each.get((key, setting))) for each in values]
            if set(cells) != {"–"}:
                rows.append([f"{METRICS[key].heading}, {SETTINGS[setting].lower()}", *cells])
    return pd.DataFrame(rows, columns=["Measure", *names])
