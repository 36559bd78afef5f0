from datetime import date

import pytest

from gait_core import GaitChartError, UnusableFile
from gait_core.jobs import edits, spreadsheets
from gait_core.outcomes.questionnaires import from_items
from gait_core.readers import Source
from gait_core.store import patients, records, visits
from tests.helpers import contents

OKS = ",".join(f"oks_{n}" for n in range(1, 13))


def load(store, tmp_path, text, kind=spreadsheets.import_questionnaires):
    (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
    return kind(store, None, Source.of(tmp_path / "sheet.csv"))


def stored(store, code="007"):
    with store.reading() as db:
        return records.recoveries_of(db, patients.require(db, code).patient_id)


@pytest.fixture
def clinic(store, tmp_path):
    load(
        store,
        tmp_path,
        "Record ID,Name,DOB,Sex,Side,Surgery date\n007,Ann Example,14/03/1955,F,L,2025-06-02\n",
        spreadsheets.import_patients,
    )
    with store.writing() as db:
        visits.add(
            db,
            patients.surgeries(db, patients.require(db, "007").patient_id)[0].surgery_id,
            "3m",
            date(2025, 9, 1),
        )
    return store


def test_items_are_scored_by_each_instruments_rule():
    assert from_items("oxford_knee_score", [3] * 5 + [2] * 5 + [None] * 2) == 30
    assert from_items("phq8", [0, 1, 2, 3, 0, 1, 2, 3]) == 12
    assert from_items("koos_qol", [1, 2, None, None]) == 62.5
    with pytest.raises(GaitChartError, match="9 of 12 items"):
        from_items("oxford_knee_score", [3] * 9 + [None] * 3)


def test_a_redcap_export(clinic, tmp_path):
    text = (
        f"record_id,redcap_event_name,redcap_repeat_instrument,oks_timestamp,{OKS},oks_complete,pain_vas\n"
        f"007,preop_arm_1,,2025-05-20 10:12:00,{'2,' * 12}2,6.5\n"
        f"007,3_months_arm_1,,,{'3,' * 12}2,\n"
        f"007,6_months_arm_1,,[not completed],{',' * 12}0,\n"
    )
    assert load(clinic, tmp_path, text) == 3
    assert sorted(stored(clinic)[0].answers) == [
        (date(2025, 5, 20), "oxford_knee_score", 24),
        (date(2025, 5, 20), "pain", 6.5),
        (date(2025, 9, 1), "oxford_knee_score", 36),
    ]


def test_the_older_scale_is_turned_round_and_a_new_score_replaces_the_old(clinic, tmp_path):
    load(clinic, tmp_path, "patient,date,oks\n007,2025-05-20,10\n")
    load(clinic, tmp_path, "patient,date,oks_12_60\n007,2025-05-20,36\n")
    assert [answer.value for answer in stored(clinic)[0].answers] == [24]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("007,2025-05-21,55,1", "line 3: Oxford Knee Score runs from 0 to 48, not 55"),
        ("007,2025-05-21,20,11", "line 3: Pain runs from 0 to 10"),
        ("7,2025-05-21,20,1", "If '007' is meant, the spreadsheet dropped its zeros"),
        ("008,2025-05-21,20,1", "no patient with the id '008'"),
        ("007,,20,1", "needs a patient, and a date or a visit"),
        ("007,2025-05-20,21,1", "an earlier line gives another"),
    ],
)
def test_one_bad_line_stores_nothing(clinic, tmp_path, line, cause):
    before = contents(clinic)
    with pytest.raises(UnusableFile, match=cause):
        load(clinic, tmp_path, f"patient,date,oks,pain\n007,2025-05-20,20,1\n{line}\n")
    assert contents(clinic) == before


def test_the_form_checks_ranges_too(clinic):
    with pytest.raises(GaitChartError, match="from -5 to 5"):
        edits.save_scores(
            clinic, None, stored(clinic)[0].patient, date(2025, 9, 1), {"satisfaction": 6}
        )


def test_a_patient_list_updates_and_adds_a_second_knee(clinic, tmp_path):
    load(
        clinic,
        tmp_path,
        "patient,side,surgery_date,surgeon\n007,right,2026-02-02,B\n",
        spreadsheets.import_patients,
    )
    first, second = stored(clinic)
    assert (first.patient.name, first.patient.birth_date, first.patient.sex) == (
        "Ann Example",
        date(1955, 3, 14),
        "female",
    )
    assert (second.surgery.operated_side, second.surgery.surgeon, second.knee) == ("right", "B", 2)
    with pytest.raises(UnusableFile, match="line 3: an earlier line gives the id"):
        load(clinic, tmp_path, "patient,name\n9,One\n9,Two\n", spreadsheets.import_patients)
