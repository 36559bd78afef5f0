"""The surgeon's and the researcher's paths, on the demo."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from gait_core.outcomes.worklist import RULES
from tests.browser.driving import (
    choose,
    download,
    press,
    see,
    serving,
    settle,
    type_in,
    unfold,
    visit,
)
from tests.helpers import HOSTILE
from tests.report.test_documents import pages_of

BANNER = "Every patient and number here is simulated"


@pytest.fixture(scope="module")
def url(browser, tmp_path_factory, watched):
    environment, hosts_tried = watched
    data_dir = tmp_path_factory.mktemp("surgeon") / "data"
    with serving(data_dir, "--demo", env=environment) as url:
        yield url
    assert {"watching"} <= hosts_tried() <= {"watching", "127.0.0.1"}
    assert not (data_dir / "gaitchart.duckdb").exists()  # the demo keeps apart from real data


def test_from_the_worklist_to_a_note_in_the_record(url, new_page):
    page = new_page()
    visit(page, url, "Worsening (SIM-02)")
    listed = page.locator(".gc-tag").all_inner_texts()
    assert listed[0] == "Declining"
    assert set(listed) == {rule.name for rule in RULES}
    assert "Steady progress" not in page.inner_text("body")
    choose(page, "Surgeon", "Simulated surgeon B")
    expect(page.get_by_text("Slow recovery")).to_be_hidden()

    press(page, "Open", "link")
    see(page, "slower than before surgery")
    see(page, "Ruder 2025 table 5.3")
    choose(page, "Compared with", "This clinic")
    see(page, "This clinic, 1")
    press(page, "Visits", "tab")
    choose(page, "To", "6 months")
    expect(page.get_by_role("row", name="Walking speed")).to_contain_text("better")
    press(page, "How they walk", "tab")
    for words in (
        "outside the pattern from before surgery",
        "Knee flexion through the stride (estimated)",
        "Sample entropy",
    ):
        see(page, words)
    press(page, "Questionnaires", "tab")
    unfold(page, "Enter or correct scores")
    type_in(page, "PHQ-8 (0 to 24)", "17")
    press(page, "Save the scores")
    see(page, "PHQ-8 is 17, a positive screen")
    press(page, "Notes", "tab")
    type_in(page, "New note", HOSTILE)
    press(page, "Add the note")
    see(page, HOSTILE)

    own_link = page.url
    assert "SIM" not in own_link
    visit(page := new_page(), own_link, "Worsening (SIM-02)")
    press(page, "More")
    assert (
        "Your walking, so far"
        in pages_of(download(page, "Handout for the patient").path().read_bytes())[0]
    )
    page.keyboard.press("Escape")
    press(page, "Visits", "tab")
    press(page, "Open the visit", "link")
    for words in (
        BANNER,
        "of daily life",
        "Cameras in the lab",
        "Shank rotation through the stride",
        "hour by hour",
    ):
        see(page, words)


def test_every_cohort_tab_gives_numbers_or_says_why_not(url, new_page):
    page = new_page()
    visit(page, f"{url}/cohort", "ICC(2,1)")
    choose(page, "Visit", "6 weeks")
    see(page, "at least 5")
    assert "ICC(2,1)" not in page.inner_text("body")
    tabs = {
        "Recovery": ["Standardised β", "Residuals against fitted values", "Friedman"],
        "Sensitivity to change": ["Standardised response mean"],
        "Questionnaires": ["Spearman", "Strides unlike those before surgery"],
        "Reliability": ["Minimal detectable change", "Stride regularity, vertical"],
        "Ways of walking": ["Mode 1:"],
    }
    for tab, expected in tabs.items():
        press(page, tab, "tab")
        for words in expected:
            see(page, words)


def test_every_other_screen_is_marked_as_simulated_and_fits_a_tablet(url, new_page):
    page = new_page(viewport={"width": 820, "height": 1100}, color_scheme="dark")
    screens = {
        "patients": "SIM-01",
        "add": "simulated-left.cwa",
        "add-many": "watched folder",
        "queue": "Nothing is waiting",
        "accuracy": "None of these figures comes from knee patients",
        "audit": "viewed",
        "recovery?patient=nobody": "This link leads to no patient",
        "export": "de-identified",
    }
    for screen, words in screens.items():
        visit(page, f"{url}/{screen}", words)
        see(page, BANNER)
        assert page.get_by_test_id("stMain").evaluate(
            "main => main.scrollWidth <= main.clientWidth"
        )
    settle(page)
    archive = zipfile.ZipFile(
        io.BytesIO(download(page, "Download de-identified tables").path().read_bytes())
    )
    assert b"SIM-01" not in archive.read("patients.csv")
    assert archive.read("visits.csv").splitlines()[1].endswith(b",true")
