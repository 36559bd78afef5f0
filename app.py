"""The dashboard: `gaitchart serve`, or `streamlit run app.py`."""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from pages.server.guard import Guard
from pages.server.lifecycle import lifespan, show_error
from pages.server.routes import ROUTES

app = st.App(
    Path(__file__).resolve().parent / "pages" / "navigation.py",
    routes=ROUTES,
    middleware=[Middleware(Guard)],
    lifespan=lifespan,
    on_script_error=show_error,
)
