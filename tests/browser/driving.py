"""Starting the dashboard on loopback, and using it as a person would."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

from playwright.sync_api import TimeoutError, expect

PATIENCE_MS = int(os.environ.get("GAITCHART_PATIENCE_MS", 90_000))
expect.set_options(timeout=PATIENCE_MS)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def chromium_path():
    names = [
        os.environ.get("GAITCHART_CHROMIUM", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
    ]
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running(command, ready_url, log, **options):
    """A program of ours, until it answers at the address; and gone, with its children, afterwards."""
    with log.open("ab") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, start_new_session=True, **options
        )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(1500):
            assert process.poll() is None, log.read_text()
            with suppress(OSError):
                direct.open(ready_url, timeout=5).close()
                break
            time.sleep(0.2)
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def serving(data_dir, *arguments, port=None, python=sys.executable, **options):
    port = port or free_port()
    url, log = f"http://127.0.0.1:{port}", data_dir.parent / f"{data_dir.name}.log"
    command = [
        python,
        "-m",
        "gait_core",
        "serve",
        "--port",
        port,
        "--data-dir",
        data_dir,
        *arguments,
    ]
    with running(command, f"{url}/_stcore/health", log, **options):
        yield url


def settle(page):
    """Wait until Streamlit has finished running the screen."""
    page.wait_for_timeout(250)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    assert "A fault in GaitChart" not in page.inner_text("body")
    assert page.get_by_test_id("stException").count() == 0


def visit(page, url, words):
    page.goto(url)
    see(page, words)
    settle(page)


def see(page, words):
    expect(
        page.get_by_test_id("stMain").get_by_text(words).filter(visible=True).first
    ).to_be_visible()


def press(page, name, role="button"):
    page.get_by_role(role, name=name).filter(visible=True).first.click()
    settle(page)


def unfold(page, words):
    page.locator("summary").filter(has_text=words).click()


def tick(page, words):
    page.get_by_text(words).filter(visible=True).first.click()
    settle(page)


def type_in(page, label, words):
    field = page.get_by_label(label, exact=True).filter(visible=True).first
    field.fill(words)
    field.blur()
    settle(page)


def choose(page, label, option, number=0):
    """`number` picks among boxes with one label. A list closes if the page moves, so try again."""
    box, entry = (
        page.get_by_role("combobox", name=label).filter(visible=True).nth(number),
        page.get_by_role("option", name=option).first,
    )
    for _ in range(10):
        box.click()
        with suppress(TimeoutError):
            entry.click(timeout=3000)
            break
    else:
        raise AssertionError(f"{label} never offered {option}")
    box.blur()
    settle(page)


def drop(page, label, *paths):
    page.get_by_label(label, exact=True).set_input_files(paths, timeout=PATIENCE_MS)


def download(page, name, role="link"):
    """Downloads open in a tab of their own, which the browser closes again."""
    files = []
    page.on("download", lambda file: files.append(file))
    page.context.on("page", lambda tab: tab.on("download", lambda file: files.append(file)))
    page.get_by_role(role, name=name).click()
    for _ in range(PATIENCE_MS // 100):
        if files:
            return files[0]
        page.wait_for_timeout(100)
    raise AssertionError(f"{name} downloaded nothing")
