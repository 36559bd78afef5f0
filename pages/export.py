"""The cohort as tables."""

import streamlit as st

from pages.widgets import session, text


def show() -> None:
    text.title(
        "Export", "Every patient as tidy tables, in CSV and Parquet, with a data dictionary."
    )
    session.viewed("export")
    query = "?strides" if st.toggle("Include every stride and bout (large and slow)") else ""
    st.link_button(
        "Download de-identified tables",
        f"api/tables/deidentified{query}",
        type="primary",
        icon=":material/download:",
    )
    text.small(
        "Pseudonyms replace ids, and days from surgery replace dates. Names, surgeons, notes "
        "and file names are left out, "
        "and ages above 90 read 90. Walking patterns are still personal: treat the tables as "
        "your data agreement requires."
    )
    if session.may("administer"):
        st.link_button(
            "Download identified tables",
            f"api/tables/identified{query}",
            icon=":material/download:",
        )
