"""The coordinator's day, on an empty store, through a real browser."""

import os
import time
from datetime import timedelta

import numpy as np
import pytest
from playwright.sync_api import expect

from gait_core.simulation.cwa_writer import Device
from gait_core.simulation.lab_files import write_c3d
from gait_core.simulation.recordings import SHANKS, Spell, Wearing, perform, record
from gait_core.simulation.walker import Gait
from tests.browser.driving import (
    choose,
    download,
    drop,
    press,
    see,
    serving,
    settle,
    tick,
    type_in,
    unfold,
    visit,
)
from tests.helpers import HOSTILE, LIMP, START, gaitchart, write_pair
from tests.report.test_documents import pages_of, squeezed


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("coordinator")).joinpath("inbox").mkdir()
    return folder


@pytest.fixture(scope="module")
def url(browser, folder, watched):
    environment, hosts_tried = watched
    with serving(folder / "data", "--watch", folder / "inbox", env=environment) as url:
        yield url
    assert {"watching"} <= hosts_tried() <= {"watching", "127.0.0.1"}
    assert "Nguy" not in (folder / "data.log").read_text()


def drag_onto(page, label, path):
    transfer = page.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [path.name, list(path.read_bytes())],
    )
    page.locator("label").filter(has_text=label).dispatch_event("drop", {"dataTransfer": transfer})


def test_from_two_dropped_files_to_the_downloaded_pdf(url, new_page, tmp_path):
    rng = np.random.default_rng(0)
    plan = [
        Spell("stand", 30),
        Spell("walk", 60, Gait(1.1, 1.25, turn_every=6)),
        Spell("sit", 10),
        Spell("walk", 40, LIMP),
    ]
    session = perform(plan, rng)
    left, right = (
        record(tmp_path / f"{site}.cwa", session, site, START, Wearing(Device(n)), rng)
        for n, site in enumerate(SHANKS)
    )
    (tmp_path / "letter.cwa").write_text("Dear colleague")
    write_c3d(tmp_path / "cameras.c3d", LIMP, rng, processed=True)

    page = new_page()
    visit(page, url, "No patient is stored yet")
    press(page, "Add a recording", "link")
    type_in(page, "Patient id", "007")
    type_in(page, "Name (optional)", HOSTILE)
    choose(page, "Operated knee", "Left")
    choose(page, "Visit", "Before surgery")
    drop(page, "Left leg", tmp_path / "letter.cwa")
    see(page, "letter.cwa: it is neither an Axivity CWA file")
    drag_onto(page, "Left leg", left)
    see(page, "left_shank.cwa")
    drop(page, "Right leg", left)
    see(page, "the same file was given for the left leg and the right leg")
    expect(page.get_by_role("button", name="Analyse")).to_be_disabled()
    drop(page, "Right leg", right)
    see(page, "right_shank.cwa")
    unfold(page, "Motion capture")
    drop(page, "Other files of this visit", tmp_path / "cameras.c3d")
    see(page, "Motion capture.")
    settle(page)
    page.get_by_role("button", name="Analyse").click()
    see(page, "You can close this tab")
    job_url = page.url
    page.close()

    page = new_page()
    visit(page, job_url, "Usable, with cautions")
    for words in ("Lab walk found", "0 valid days", "Wear between 07:00 and 22:00", "cameras.c3d"):
        see(page, words)
    press(page, "Open the recovery", "link")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{HOSTILE} (007)")
    assert page.get_by_test_id("stMain").locator("img").count() == 0
    see(page, "The operated leg swings")
    sentence = (
        page.get_by_role("listitem").filter(has_text="walking speed at home is 0.8").inner_text()
    )
    pages = pages_of(download(page, "PDF for the chart").path().read_bytes())
    assert squeezed(sentence) in squeezed(pages[0])
    assert squeezed(HOSTILE) in squeezed(pages[1])


def test_corrections_need_no_new_upload(url, new_page, folder, tmp_path):
    left, right = write_pair(tmp_path, seed=7)
    exchanged = (
        "--left",
        right,
        "--right",
        left,
        "--operated-side",
        "left",
        "--data-dir",
        folder / "data",
    )
    assert (
        gaitchart("import", "--patient", "MIXED", "--visit", "3m", *exchanged).returncode == 0
    )  # while the dashboard is open

    page = new_page()
    visit(page, f"{url}/patients", "MIXED")
    type_in(page, "Search by name or id", "mixed")
    see(page, "1 of")
    press(page, "Open", "link")
    see(page, "% faster than the other")
    press(page, "Visits", "tab")
    press(page, "Open the visit", "link")
    press(page, "Raw signal", "tab")
    see(page, "Foot lands")
    press(page, "Earlier")
    press(page, "Later")
    see(page, "which is 15 s into")

    press(page, "Correct or analyse again", "tab")
    unfold(page, "Exchange left and right")
    page.get_by_role("button", name="Exchange the legs").click()
    see(page, "no longer fit this visit")
    expect(page.get_by_role("button", name="Show the other analysis")).to_be_hidden()
    visit(other := new_page(), page.url.replace("/visit?", "/recovery?"), "% slower than the other")
    other.close()
    settle(page)
    unfold(page, "Correct the lab walk")
    type_in(page, "Ends at (s)", "5060")
    press(page, "Apply the lab walk")
    see(page, "The lab walk cannot end at 5,060 s: the left leg's file is only 3")
    type_in(page, "Ends at (s)", "15")
    page.get_by_role("button", name="Apply the lab walk").click()
    see(page, "Walking speed (m/s), sensors in the lab")
    settle(page)
    unfold(page, "Analyse again with another method")
    choose(page, "Preset", "published")
    page.get_by_role("button", name="Analyse again", exact=True).click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_be_hidden()
    settle(page)
    press(page, "Show the other analysis instead")
    see(page, "Shown now: published preset")
    unfold(page, "Move to another visit")
    choose(page, "Visit", "6 months", 1)
    press(page, "Move the visit")
    expect(page.get_by_role("heading", level=1)).to_contain_text("6 months")

    press(page, "Back to the recovery", "link")
    see(page, "At the latest visit (6 months)")
    press(page, "Edit", "tab")
    type_in(page, "Name (optional)", "Corrected Name")
    press(page, "Save")
    expect(page.get_by_role("heading", level=1)).to_have_text("Corrected Name (MIXED)")
    unfold(page, "Add a second knee")
    choose(page, "Operated knee", "Right", 1)
    press(page, "Add the knee")
    see(page, "Switch to: Right knee")
    unfold(page, "Erase this patient")
    type_in(page, "Type the patient's id to confirm", "MIXED")
    page.get_by_role("button", name="Erase for good").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Patients")
    settle(page)
    assert "MIXED" not in page.inner_text("body")


def test_many_files_the_watched_folder_and_a_retry(url, new_page, folder, tmp_path):
    dropped = write_pair(tmp_path, seed=11, subject="A1", seconds=10)
    inbox = write_pair(
        folder / "inbox", seed=12, subject="B2", seconds=10, start=START + timedelta(days=9)
    )
    for path in inbox:
        os.utime(path, (0, time.time() - 60))

    page = new_page()
    visit(page, f"{url}/add-many", "Sensor files")
    drop(page, "Sensor files", *dropped)
    see(page, "Set up for: A1, right ankle")
    for path in inbox:
        choose(page, "watched folder", path.name)
    for number in range(2):
        choose(page, "Visit", "3 months", number)
        page.get_by_text("This is right").nth(number).click()
        settle(page)
    page.get_by_role("button", name="Analyse the confirmed visits (2)").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Queue")
    inbox[1].rename(tmp_path / "away")  # while the first is being analysed
    see(page, "12-right.cwa: no such file")
    (tmp_path / "away").rename(inbox[1])
    settle(page)
    done = page.get_by_text("Usable, with cautions").count()
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_text("Usable, with cautions")).to_have_count(done + 1)


def test_a_spreadsheet_that_is_ambiguous_asks_and_then_imports(url, new_page, tmp_path):
    (tmp_path / "list.csv").write_text("patient;side;surgery date\nS1;R;03/04/2026\n")
    page = new_page()
    visit(page, f"{url}/spreadsheets", "CSV or xlsx")
    page.get_by_role("radiogroup").get_by_text("Patients").click()
    drop(page, "Spreadsheet", tmp_path / "list.csv")
    see(page, "list.csv")
    press(page, "Import")
    see(page, "could be day-first or month-first")
    unfold(page, "If a message asks")
    choose(page, "Dates like", "day-first")
    press(page, "Import")
    see(page, "Stored 1 rows")
    visit(page, f"{url}/patients", "S1")


def test_files_on_the_wrong_sides_are_questioned(url, new_page, tmp_path):
    left, right = write_pair(tmp_path, seed=21, subject="W1", seconds=6)
    page = new_page()
    visit(page, f"{url}/add", "1. The patient")
    choice = page.get_by_text("Already stored")  # offered once another test has stored a patient
    expect(choice.or_(page.get_by_label("Patient id", exact=True))).to_be_visible()
    if choice.count():
        page.get_by_role("radiogroup").get_by_text("New").click()
    type_in(page, "Patient id", "W1")
    choose(page, "Visit", "3 months")
    drop(page, "Left leg", right)
    drop(page, "Right leg", left)
    see(page, "21-left.cwa was set up for the left side, but is given as the right leg")
    expect(page.get_by_role("button", name="Analyse")).to_be_disabled()
    tick(page, "Exchange left and right")
    expect(page.get_by_role("button", name="Analyse")).to_be_enabled()


def test_the_files_patient_is_offered_and_a_contradicted_label_is_said(url, new_page, tmp_path):
    left, right = write_pair(tmp_path, seed=22, subject="V9", seconds=6)
    page = new_page()
    visit(page, f"{url}/add", "1. The patient")
    drop(page, "Left leg", left)
    see(page, "22-left.cwa")
    drop(page, "Right leg", right)
    see(page, "22-right.cwa")
    see(page, "The files name the id V9")
    press(page, "Use this id")
    expect(page.get_by_label("Patient id", exact=True)).to_have_value("V9")
    choose(page, "Visit", "Before surgery")
    type_in(page, "Surgery date", "2026-13-01")
    expect(page.get_by_role("button", name="Analyse")).to_be_disabled()
    type_in(page, "Surgery date", "2026-01-12")
    conflict = "“Before surgery” is dated 2 Mar 2026, after the surgery on 12 Jan 2026"
    see(page, conflict)
    page.get_by_role("button", name="Analyse").click()
    see(page, "Usable, with cautions")
    see(page, conflict)
    visit(page, url, conflict)

    visit(page, f"{url}/add", "1. The patient")
    drop(page, "Left leg", write_pair(tmp_path, seed=23, subject="V9", seconds=6)[0])
    see(page, "The files name V9")
    press(page, "Use this patient")
    see(page, "First choose the visit.")
