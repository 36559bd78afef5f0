"""Patient lists and questionnaires from a spreadsheet: every row is stored, or none."""

from dataclasses import replace
from datetime import date

import pandas as pd

from gait_core.errors import GaitChartError, UnusableFile
from gait_core.jobs import belonging, signatures
from gait_core.jobs.requests import Import
from gait_core.outcomes.patient import Patient, clean_text, parse_sex, parse_side
from gait_core.outcomes.questionnaires import PATIENT_SPELLINGS, Score, read_scores
from gait_core.readers import Source
from gait_core.readers.tables import read_table
from gait_core.store import Database, Store, audit, patients, visits

SURGERY_COLUMNS = {
    "patient": PATIENT_SPELLINGS,
    "operated_side": ("side", "knee", "operative_side"),
    "surgery_date": ("date_of_surgery", "operation_date"),
}
_PATIENT_COLUMNS = SURGERY_COLUMNS | {
    "name": ("patient_name", "full_name"),
    "birth_date": ("date_of_birth", "dob"),
    "sex": ("gender",),
    "surgeon": (),
}


def import_patients(store: Store, user: str | None, source: Source) -> int:
    """Add patients, or update them from the cells that are filled. Returns the number of rows."""
    table = read_table(source.path, _PATIENT_COLUMNS, ["patient"], source.name, source.hints)
    rows = zip(
        *(table.text("patient"), table.text("name"), table.dates("birth_date")),
        *(table.parsed("sex", parse_sex), table.parsed("operated_side", parse_side)),
        *(table.dates("surgery_date"), table.text("surgeon")),
        strict=True,
    )
    seen: dict[int, Patient] = {}
    with store.writing() as db:
        for row, (code, name, born, sex, side, day, surgeon) in enumerate(rows):
            try:
                known = patients.find(db, code)
                surgery = belonging.ensure_surgery(
                    db, Import(code, "preop", operated_side=side, surgery_date=day), None
                )
                old = patients.require(db, code)
                new = replace(
                    old,
                    name=name or old.name,
                    birth_date=born or old.birth_date,
                    sex=sex or old.sex,
                )
                if old.patient_id in seen and (
                    (old.name and new.name != old.name)
                    or (old.birth_date and new.birth_date != old.birth_date)
                ):
                    raise GaitChartError(f"an earlier line gives the id {code!r} to someone else")
                patients.update(db, new)
                patients.update_surgery(db, replace(surgery, surgeon=surgeon or surgery.surgeon))
            except GaitChartError as error:
                table.fail(row, str(error).rstrip("."))
            if known and visits.ids_of(db, known.patient_id):
                signatures.refresh(db, known.patient_id)
            seen[new.patient_id] = new
        for patient in seen.values():
            audit.record(
                store, user, "changed", "imported the patient's details", patient.pseudonym
            )
    return len(table)


def import_questionnaires(store: Store, user: str | None, source: Source) -> int:
    """Returns the number of scores."""
    scores = read_scores(source)
    with store.writing() as db:
        known = {patient.code.lower(): patient for patient in patients.everyone(db)}
        values: dict[tuple[Patient, date, str], float] = {}
        for score in scores:
            try:
                patient = _patient_of(score, known)
                key = (patient, score.date or _visit_date(db, patient, score.visit), score.metric)
                if values.setdefault(key, score.value) != score.value:
                    raise GaitChartError(
                        f"an earlier line gives another {score.metric} for that day"
                    )
            except GaitChartError as error:
                raise UnusableFile(
                    source.name, f"line {score.line}: {str(error).rstrip('.')}."
                ) from None
        rows = [
            (p.patient_id, pd.Timestamp(day), metric, value)
            for (p, day, metric), value in values.items()
        ]
        patients.set_answers(
            db, pd.DataFrame(rows, columns=["patient_id", "date", "metric", "value"])
        )
        for patient in {patient for patient, _, _ in values}:
            audit.record(store, user, "changed", "imported questionnaires", patient.pseudonym)
    return len(values)


def _patient_of(score: Score, known: dict[str, Patient]) -> Patient:
    code = clean_text(score.patient, "patient id").lower()
    if code in known:
        return known[code]
    padded = [patient.code for key, patient in known.items() if key.lstrip("0") == code]
    hint = (
        f"If {padded[0]!r} is meant, the spreadsheet dropped its zeros"
        if padded
        else "Add the patient first"
    )
    raise GaitChartError(f"there is no patient with the id {score.patient!r}. {hint}")


def _visit_date(db: Database, patient: Patient, label: str) -> date:
    dates = visits.dates_by_label(db, patient.patient_id, label)
    if len(dates) != 1:
        raise GaitChartError(
            f"it has no date, and the patient has no single dated visit {label!r} to take one from"
        )
    return dates[0]
