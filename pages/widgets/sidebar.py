"""Streamlit folds the sidebar away only on a phone. A tablet needs the room too."""

from typing import Any

import streamlit as st

_SCRIPT = """
export default function ({ data }) {
  if (window.gaitchartScreen === data) return;  // the user may have opened it again
  window.gaitchartScreen = data;
  const sidebar = document.querySelector('[data-testid="stSidebar"][data-collapsed="false"]');
  if (window.innerWidth <= 1000) {
    sidebar?.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click();
  }
}
"""


@st.cache_resource(show_spinner=False)
def _component() -> Any:
    return st.components.v2.component("fold_sidebar", js=_SCRIPT)


def fold_when_narrow(screen: str) -> None:
    """Once on each arrival at a screen."""
    _component()(key="fold_sidebar", data=screen)
