"""A recovery in plain sentences, the same on screen and in the PDF."""

from collections.abc import Sequence

from gait_core.outcomes.catalogue import METRICS
from gait_core.outcomes.change import BETTER, TOO_LITTLE, UNCLEAR, WORSE, Change, Value
from gait_core.outcomes.patient import long_date
from gait_core.outcomes.recovery import HOME, Recovery, Visit

NOT_A_DEVICE = (
    "GaitChart measures walking; it does not diagnose, and is not a certified medical device."
)
NOT_VALIDATED = "Its accuracy was measured on public recordings, none of them of knee patients."
VERDICT_MEANING = (
    "Better or worse means that the change exceeds this patient's own day-to-day variation; "
    "it does not say that the change matters clinically."
)
SIMULATED = "Simulated data: not a real patient"


def sentences(recovery: Recovery) -> list[str]:
    visit = recovery.latest
    if visit is None:
        return ["There is no usable sensor recording yet.", *_questionnaire(recovery)]
    told = [*_speed(recovery, visit), *_legs(recovery, visit), *_steps(recovery, visit)]
    last = [v for v in recovery.visits if v.quality][-1]
    if last.quality == "unusable":
        return [*told, f"The newest recording ({last.name}) is not usable, and is left out."]
    if visit.quality == "limited":
        return [*told, f"Read these with caution. {visit.caution}"]
    return [*told, *_questionnaire(recovery)]


def _against(change: Change, key: str, more: str, less: str) -> str:
    metric = METRICS[key]
    amount = metric.text(abs(change.difference)).removesuffix("\N{NO-BREAK SPACE}steps/day")
    if change.verdict in (BETTER, WORSE):
        return f", {amount} {more if change.difference > 0 else less} than before surgery"
    return ", with no clear change from before surgery" if change.verdict == UNCLEAR else ""


def _speed(recovery: Recovery, visit: Visit) -> list[str]:
    when = "Before surgery" if visit is recovery.baseline else f"At the latest visit ({visit.name})"
    for setting, place in ((HOME, "at home"), ("lab", "in the lab")):
        if (speed := recovery.value(visit, "speed", setting)).known:
            change = recovery.change("speed")
            text = f"{when}, walking speed {place} is {METRICS['speed'].text(speed.value)}"
            if change.verdict == TOO_LITTLE and visit is not recovery.baseline:
                return [f"{text}; change cannot be judged, as {change.why}."]
            return [text + _against(change, "speed", "faster", "slower") + "."]
    return [
        f"{when}, walking speed could not be measured: {recovery.value(visit, 'speed').missing}."
    ]


def _legs(recovery: Recovery, visit: Visit) -> list[str]:
    key = "peak_swing_velocity_symmetry"
    now, before = recovery.value(visit, key), recovery.value(recovery.baseline, key)
    if not now.known:
        return []
    own, other = ("operated", "other") if recovery.surgery.one_sided else ("left", "right")

    def lag(value: float) -> str:
        return f"{abs(value):.0f}% {'slower' if value < 0 else 'faster'}"

    if round(now.value) == 0 or abs(now.value) <= now.margin:
        text = "Both legs swing about equally fast"
    else:
        text = f"The {own} leg swings {lag(now.value)} than the {other}"
    if before.known and visit is not recovery.baseline and round(before.value):
        trend = {BETTER: "the gap has narrowed", WORSE: "the gap has widened", UNCLEAR: UNCLEAR}
        verdict = trend.get(recovery.change(key).verdict)
        text += f" (before surgery {lag(before.value)}{f': {verdict}' if verdict else ''})"
    return [text + "."]


def _steps(recovery: Recovery, visit: Visit) -> list[str]:
    key = "steps_per_day"
    if not (steps := recovery.value(visit, key)).known:
        return []
    change = _against(recovery.change(key), key, "more", "fewer")
    return [f"The patient takes about {METRICS[key].number(steps.value)} steps a day{change}."]


def _questionnaire(recovery: Recovery) -> list[str]:
    key = "oxford_knee_score"
    if not (scores := recovery.scores(key)):
        return []
    before, now = recovery.score_before_surgery(key), scores[-1]
    earlier = f"; it was {before.value:.0f} before surgery" if before and before != now else ""
    return [f"The Oxford Knee Score is {now.value:.0f} of 48 ({long_date(now.date)}){earlier}."]


def why_missing(recovery: Recovery, visit: Visit, keys: Sequence[str]) -> list[str]:
    """One line for each reason why values of daily life are absent."""
    by_reason: dict[str, list[str]] = {}
    for key in keys:
        value = recovery.value(visit, key)
        if not value.known and value.missing != Value().missing:
            by_reason.setdefault(value.missing, []).append(METRICS[key].label.lower())
    return [
        f"Not given, because {reason}: {'; '.join(labels)}." for reason, labels in by_reason.items()
    ]


def percentile_sentence(recovery: Recovery, visit: Visit, side: str) -> str:
    lab, home = (recovery.value(visit, "stride_time", setting, side) for setting in ("lab", HOME))
    share, text = recovery.value(visit, "lab_percentile", "lab", side), METRICS["stride_time"].text
    if not share.known:
        return ""
    return (
        f"The usual lab stride takes {text(lab.value)}, against {text(home.value)} at home. That is "
        f"percentile {share.value:.0f} of daily life: {100 - round(share.value)}% of strides at "
        "home are slower."
    )


def knee_error_sentence(visit: Visit) -> str:
    """Empty where no knee angle was estimated."""
    errors = list((visit.summary or {}).get("knee_errors", {}).values())
    if not errors:
        return ""
    worst = max(errors, key=lambda each: each["curve_deg"])
    how = "the thigh and shank sensors" if worst["source"] == "fusion" else "the shank sensor alone"
    return (
        f"Knee angles by sensors are estimates from {how}. Typical error: {worst['curve_deg']:.0f}° for the "
        f"curve, {worst['peak_deg']:.0f}° for the peak and {worst['excursion_deg']:.0f}° for "
        "the excursion. A knee that cannot straighten is not seen."
    )


def card(recovery: Recovery, key: str) -> tuple[str, str, str, str]:
    """A headline number: its label, its value, the verdict, and the change or why there is none."""
    metric, now, change = METRICS[key], recovery.value(recovery.latest, key), recovery.change(key)
    number = metric.number(now.value) if key == "steps_per_day" else metric.text(now.value)
    if not now.known:
        return recovery.label(key), number, "", f"Not given: {now.missing}."
    if recovery.latest is recovery.baseline:
        return recovery.label(key), number, "", "Before surgery"
    detail = (
        f"{change.text(metric)} since before surgery"
        if change.verdict != TOO_LITTLE
        else f"{change.why.capitalize()}."
    )
    return recovery.label(key), number, change.verdict, detail


def signature_sentence(
    recovery: Recovery, side: str, outside_pct: float, held_out_pct: float
) -> str:
    return (
        f"{recovery.surgery.leg_name(side)}: {outside_pct:.0f}% of strides lie outside the "
        "pattern from before "
        f"surgery. On a day before surgery that the model had not seen, {held_out_pct:.0f}% did."
    )
