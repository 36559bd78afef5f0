"""Patient lists and questionnaires from CSV or xlsx."""

from dataclasses import replace

import streamlit as st

from gait_core.errors import GaitChartError
from gait_core.jobs import spreadsheets, uploads
from pages.widgets import forms, session, text
from pages.widgets.drop_zone import drop_zone

KINDS = {
    "Questionnaires": (
        spreadsheets.import_questionnaires,
        "scores",
        "Columns: patient, date, and any of oxford_knee_score, pain, phq8, satisfaction, "
        "koos_pain, koos_symptoms, "
        "koos_adl, koos_sport, koos_qol. Single items (oks_1 to oks_12 and so on) and REDCap "
        "exports work too. A patient with two knees needs the column knee: left or right.",
    ),
    "Patients": (
        spreadsheets.import_patients,
        "rows",
        "Columns: patient, and any of name, birth_date, sex, operated_side, surgery_date, surgeon. "
        "Stored patients are updated from the cells that are filled.",
    ),
}


def show() -> None:
    text.title("Spreadsheets", "CSV or xlsx. Every row is stored, or none.")
    session.viewed("spreadsheets")
    user = session.require("import").name
    run, noun, columns = KINDS[st.radio("The file holds", list(KINDS), horizontal=True)]
    text.small(columns)
    dropped = drop_zone("Spreadsheet", "sheet", user)
    with st.expander("If a message asks for the date order or the encoding"):
        hints = forms.table_hints("sheet")
    for source, _ in dropped:
        text.plain(source.name, "Ready:")
        if st.button("Import", type="primary"):
            try:
                count = run(session.store(), user, replace(source, hints=hints))
            except GaitChartError as error:
                text.box("error", f"{error} Nothing was stored.")
            else:
                uploads.remove(source)
                text.box("good", f"Stored {count:,} {noun}.")
