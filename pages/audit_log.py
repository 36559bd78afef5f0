"""Who viewed, changed and exported what."""

import streamlit as st

from gait_core.store import audit, patients
from pages.widgets import session, text

SHOWN = 200


def show() -> None:
    text.title("Audit log", "The newest first; times are UTC.")
    session.viewed("audit log")
    entries = audit.latest(session.store())
    with session.store().reading() as db:
        codes = {patient.pseudonym: patient.code for patient in patients.everyone(db)}
    entries["patient"] = [
        codes.get(each, each and f"{each} (erased)") for each in entries["patient"]
    ]
    for column, name in zip(st.columns(3), ("user", "action", "patient"), strict=True):
        if chosen := column.selectbox(
            name.capitalize(), sorted(set(entries[name]) - {""}), None, placeholder="Any"
        ):
            entries = entries[entries[name] == chosen]
    text.table(entries[:SHOWN].rename(columns=str.capitalize), left=5)
    text.small(
        f"At most {SHOWN} of the latest 5,000 entries are shown. The whole log is "
        f"{audit.FILE_NAME} in the data directory."
    )
