"""Text that may hold what a user typed.

Streamlit reads Markdown in nearly every label, and would turn a name into a link or an image. So
anything from the store or a file is shown through these functions, as escaped HTML.
"""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Literal

import pandas as pd
import streamlit as st

Kind = Literal["good", "info", "warning", "error"]

STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 4rem 2.2rem 3rem; max-width: 1280px; }
.gc-title { font-size: 1.9rem; font-weight: 700; line-height: 1.2; margin: 0; padding: 0;
    overflow-wrap: anywhere; }
.gc-heading { font-size: 1.02rem; font-weight: 600; margin: 0.4rem 0 -0.4rem; padding: 0; }
.gc-text { margin: 0; overflow-wrap: anywhere; white-space: pre-line; }
.gc-small { font-size: 0.85rem; opacity: 0.75; }
.gc-list { font-size: 1.08rem; margin: 0; padding-left: 1.2rem; }
.gc-box { padding: 0.6rem 0.9rem; border-radius: 0.4rem; border-left: 4px solid var(--tone);
  background: color-mix(in srgb, var(--tone) 12%, transparent); overflow-wrap: anywhere; }
.gc-box ul { margin: 0; padding-left: 1.2rem; }
.gc-good { --tone: #009E73; } .gc-info { --tone: #8C8C8C; }
.gc-warning { --tone: #E69F00; } .gc-error { --tone: #D55E00; }
.gc-tag { padding: 0.05rem 0.5rem; border-radius: 1rem; white-space: nowrap; font-size: 0.85rem;
  font-weight: 600; background: color-mix(in srgb, var(--tone) 24%, transparent); }
.gc-scroll { overflow-x: auto; }
.gc-table { border-collapse: collapse; width: 100%; font-size: 0.92rem; font-variant-numeric: tabular-nums; }
.gc-table th, .gc-table td { padding: 0.3rem 0.6rem; text-align: right; border-bottom: 1px solid #8C8C8C40; }
.gc-table .gc-left { text-align: left; }
.gc-cards { display: grid; gap: 0.7rem; grid-template-columns: repeat(auto-fit, minmax(160px, 1fr)); }
.gc-card { border: 1px solid #8C8C8C55; border-radius: 0.5rem; padding: 0.6rem 0.9rem;
  display: grid; grid-template-rows: subgrid; grid-row: span 3; gap: 0.1rem; }
.gc-number { font-size: 1.7rem; font-weight: 600; }
/* On a tablet, fields wrap onto another row before they get too narrow to read. */
[data-testid="stColumn"] { min-width: min(11rem, 100%); }
@media (max-width: 1000px) {
  [data-testid="stMainBlockContainer"] { padding-inline: 1.2rem; }
  [data-testid="stColumn"], [data-testid="stElementContainer"]:has(> [data-testid="stSelectbox"]) {
    min-width: min(15rem, 100%); }
  .gc-table th, .gc-table td { padding-inline: 0.35rem; }
}
</style>"""
_VERDICT_KINDS = {
    "better": "good",
    "worse": "error",
    "no clear change": "info",
    "too little data": "info",
    "not judged": "info",
    "higher": "warning",
    "lower": "warning",
}


def title(words: str, below: str = "") -> None:
    st.html(f'<h1 class="gc-title">{escape(words)}</h1><p class="gc-text">{escape(below)}</p>')


def heading(words: str) -> None:
    st.html(f'<h3 class="gc-heading">{escape(words)}</h3>')


def plain(words: str, bold: str = "") -> None:
    st.html(f'<p class="gc-text"><b>{escape(bold)}</b> {escape(words)}</p>')


def small(words: str) -> None:
    if words:
        st.html(f'<p class="gc-text gc-small">{escape(words)}</p>')


def bullets(lines: Iterable[str]) -> None:
    st.html(f'<ul class="gc-list">{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul>')


def box(kind: Kind, words: str, bold: str = "") -> None:
    role = "alert" if kind == "error" else "note"
    st.html(
        f'<div role="{role}" class="gc-box gc-{kind}"><b>{escape(bold)}</b> {escape(words)}</div>'
    )


def cautions(heading: str, lines: Sequence[str]) -> None:
    if lines:
        items = "".join(f"<li>{escape(line)}</li>" for line in lines)
        st.html(
            f'<div role="note" class="gc-box gc-warning"><b>{escape(heading)}</b><ul>{items}</ul></div>'
        )


def _tag(words: str, kind: str) -> str:
    return f'<span class="gc-tag gc-{kind}">{escape(words)}</span>'


def _cell(words: str) -> str:
    return _tag(words, _VERDICT_KINDS[words]) if words in _VERDICT_KINDS else escape(words)


def entry(name: str, detail: str, reasons: Iterable[tuple[str, str]] = ()) -> None:
    """A patient in a list, with any reasons for a look."""
    head = f'<b>{escape(name)}</b> <span class="gc-small">{escape(detail)}</span>' if name else ""
    lines = "".join(
        f'<div style="margin-top: 0.2rem">{_tag(rule, "warning")} {escape(seen)}</div>'
        for rule, seen in reasons
    )
    st.html(f'<div class="gc-text">{head}{lines}</div>')


def cards(items: Iterable[tuple[str, str, str, str]]) -> None:
    """Each has a label, a number, a verdict and a line of detail."""
    inside = "".join(
        f'<div class="gc-card"><div class="gc-small">{escape(label)}</div><div '
        f'class="gc-number">{escape(number)}</div>'
        f'<div>{_cell(verdict)}<div class="gc-small">{escape(detail)}</div></div></div>'
        for label, number, verdict, detail in items
    )
    st.html(f'<div class="gc-cards">{inside}</div>')


def table(frame: pd.DataFrame, left: int = 1) -> None:
    """The first `left` columns hold words; the others are set like numbers."""

    def row(tag: str, cells: Iterable[object]) -> str:
        inside = (
            f'<{tag} class="{"gc-left" * (i < left)}">{_cell(str(cell))}</{tag}>'
            for i, cell in enumerate(cells)
        )
        return f"<tr>{''.join(inside)}</tr>"

    body = "".join(row("td", cells) for cells in frame.fillna("–").itertuples(index=False))
    st.html(
        f'<div class="gc-scroll"><table class="gc-table">{row("th", frame.columns)}{body}</table></div>'
    )
