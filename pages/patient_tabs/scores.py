"""Questionnaires, on the same time axis as the walking."""

from datetime import date

import streamlit as st

from gait_core.charts.recovery import questionnaire
from gait_core.jobs import edits
from gait_core.outcomes import bands, sheets
from gait_core.outcomes.catalogue import METRICS
from gait_core.outcomes.patient import long_date
from gait_core.outcomes.questionnaires import INSTRUMENTS
from gait_core.outcomes.recovery import Recovery
from pages.widgets import charts, session, text


def show(recovery: Recovery) -> None:
    if recovery.answers:
        text.table(sheets.questionnaire_table(recovery))
    else:
        text.box("info", "No questionnaire is entered yet.")
    if session.may("scores"):
        with st.expander("Enter or correct scores", expanded=not recovery.answers):
            _form(recovery)
    charts.grid(
        questionnaire(recovery, key, bands.published_for(recovery, key, bands.QUESTIONNAIRE))
        for key in INSTRUMENTS
    )


def _form(recovery: Recovery) -> None:
    store, patient = session.store(), recovery.patient
    with st.form("scores", clear_on_submit=True, border=False):
        day = st.date_input(
            "Answered on", "today", date(1990, 1, 1), "today", format="YYYY-MM-DD", width=200
        )
        columns, scores = st.columns(3), {}
        for number, (key, instrument) in enumerate(INSTRUMENTS.items()):
            low, high = float(instrument.lowest), float(instrument.highest)
            label = f"{METRICS[key].label} ({low:g} to {high:g})"
            if (
                value := columns[number % 3].number_input(label, low, high, None, 1.0, format="%g")
            ) is not None:
                scores[key] = value
        text.small("Leave empty what was not asked. A score replaces the same one of the same day.")
        if st.form_submit_button("Save the scores", type="primary"):
            with session.attempt("The scores were saved."):
                edits.save_scores(store, session.require("scores").name, patient, day, scores)
    if days := sorted({answer.date for answer in recovery.answers}):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            wrong = st.selectbox(
                "Entered by mistake", days, None, long_date, placeholder="Choose a date", width=220
            )
            if st.button("Remove that day's scores", disabled=wrong is None) and wrong:
                with session.attempt("The scores were removed."):
                    edits.remove_scores(store, session.require("scores").name, patient, wrong)
