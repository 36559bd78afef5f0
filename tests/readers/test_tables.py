from datetime import date, datetime

import openpyxl
import pytest

from gait_core import UnusableFile
from gait_core.readers import cells, tables
from gait_core.readers.tables import Hints, read_table

NAMES = {"patient": ("record_id",), "name": (), "date": (), "pain": ()}
CLEAN = "patient,name,date,pain\n007,Müller,2026-03-14,2.5\n010,O'Brien,2026-04-03,\n"
EXPECTED = (
    ["007", "010"],
    ["Müller", "O'Brien"],
    [date(2026, 3, 14), date(2026, 4, 3)],
    [2.5, None],
)


def read(tmp_path, content, **hints):
    if content is not None:
        (tmp_path / "t").write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_table(tmp_path / "t", NAMES, ["patient"], hints=Hints(**hints))
    return table.text("patient"), table.text("name"), table.dates("date"), table.numbers("pain")


def dated(first, second):
    return CLEAN.replace("2026-03-14", first).replace("2026-04-03", second)


SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace("2.5", "2,5"),
    "title, blank rows and capitals": "Knee study, March\n\n"
    + CLEAN.replace("patient,name", "Record ID, NAME").replace("\n010", "\n,,,\n010"),
    "units row": CLEAN.replace("pain\n", "pain\n,,(yyyy-mm-dd),[points]\n"),
    "zeros kept by a formula": CLEAN.replace("007", '"=""007"""'),
    "day first": dated("14/03/2026", "03/04/2026"),
    "month first": dated("3/14/26 10:15", "4/3/26 9:00 AM"),
    "dotted": dated("14.03.2026", "3.4.2026"),
    "month names": dated("14-Mar-26", '"April 3, 2026"'),
    "spreadsheet day numbers": dated("46095", "46115"),
    "not available": CLEAN.replace("03,\n", "03,N/A\n"),
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_any_ordinary_spelling_gives_the_clean_result(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_a_workbook_keeps_dates_and_displayed_zeros(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        list(NAMES),
        [7, "Müller", datetime(2026, 3, 14), 2.5],
        ["010", "O'Brien", date(2026, 4, 3)],
    ):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "t")
    assert read(tmp_path, None) == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            dated("03/04/2026", "05/06/2026"),
            "line 2: date '03/04/2026' could be day-first or month-first",
        ),
        (dated("14/03/2026", "03/14/2026"), "mixes day-first and month-first"),
        (dated("2026-02-30", ""), "not a date in the calendar"),
        (
            CLEAN.replace("Müller", "Dvořák").encode("cp1250"),
            "line 2: name .* depends on the code page",
        ),
        (CLEAN.replace("Müller", "Иван").encode("cp1251"), "depends on the code page"),
        (CLEAN.encode("mac_roman"), "depends on the code page"),
        (CLEAN.replace("2.5", "2,5"), "line 2 has more cells than the header"),
        (CLEAN.replace("2.5", "some"), "line 2: pain 'some' is not a number"),
        (CLEAN.replace("Müller", '"Müller'), "quote"),
        (CLEAN.replace("name", "pain"), "more than one column is named pain"),
        (CLEAN.replace("patient", "who"), "no column is named patient"),
        (CLEAN + "Total,,,2.5\n", "line 4 is a row of totals"),
        ("patient,name\n", "header but no rows"),
        (b"PK\x03\x04 not a workbook", "not a readable xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, content, cause):
    with pytest.raises(UnusableFile, match=cause):
        read(tmp_path, content)


def test_hints_settle_what_the_file_cannot(tmp_path):
    content = dated("03/04/2026", "").replace("Müller", "Dvořák").encode("cp1250")
    _, names, dates, _ = read(tmp_path, content, encoding="cp1250", date_order="month-first")
    assert (names[0], dates[0]) == ("Dvořák", date(2026, 3, 4))


def test_a_two_digit_year_of_birth_lies_in_the_past():
    assert cells.calendar_date("14/03/52", "day-first") == date(1952, 3, 14)


@pytest.mark.parametrize(
    ("limit", "cause"), [("MOST_ROWS", "more than 1 rows"), ("LARGEST_BYTES", "far more text")]
)
def test_limits_refuse(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(tables, limit, 1)
    with pytest.raises(UnusableFile, match=cause):
        read(tmp_path, CLEAN)
