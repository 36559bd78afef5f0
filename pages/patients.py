"""Every patient, searchable."""

import streamlit as st

from gait_core.jobs import edits
from pages.widgets import fields, forms, lists, session, text


def show() -> None:
    text.title("Patients")
    session.viewed("patient list")
    recoveries = sorted(session.clinic([], []), key=lambda each: each.patient.code.lower())
    if recoveries:
        chosen = lists.filters(recoveries, searchable=True)
        text.small(
            f"{len(chosen):,} of {len(recoveries):,} knees."
            if chosen
            else "Nobody matches. Try fewer words."
        )
        lists.rows([(recovery, ()) for recovery in chosen])
    else:
        lists.nobody_yet()
    if session.may("edit"):
        with st.expander("Add a patient without a recording"), st.form("new patient", border=False):
            patient, surgery = (
                forms.patient_fields(forms.NEW_PATIENT, "new"),
                forms.surgery_fields(forms.NEW_SURGERY, "new"),
            )
            if fields.accepted(st.form_submit_button("Add the patient")):
                with session.attempt("The patient was added."):
                    edits.add_patient(
                        session.store(), session.require("edit").name, patient, surgery
                    )
