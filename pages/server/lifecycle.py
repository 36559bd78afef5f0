"""Starting the server, and what it does with an error."""

import gc
import importlib
import logging
import os
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from streamlit import config

from gait_core.access import Access
from gait_core.errors import GaitChartError, log_without_data, unexpected
from gait_core.jobs import queue, uploads
from gait_core.store import Store
from pages.widgets import text


class _WithoutMessages(logging.Filter):
    """Streamlit logs a screen's exception with its message, which may quote a patient's name."""

    def filter(self, record: logging.LogRecord) -> bool:
        return record.exc_info is None


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    os.umask(0o077)
    store = Store()
    try:
        Access.load(store.dir).check_address(config.get_option("server.address"))
    except GaitChartError as error:
        print(error, file=sys.stderr, flush=True)
        os._exit(2)  # an exception here would print a page of traceback over the message
    config.set_option("browser.gatherUsageStats", False)  # whatever another config file says
    logging.getLogger("streamlit.error_util").addFilter(_WithoutMessages())
    # A large clinic's worklist makes 100,000 small objects. Looking for cycles after every 700, as
    # Python does by default, takes a third of its time.
    gc.set_threshold(50_000)
    uploads.clear(store)
    queue.start_runner(store)
    threading.Thread(target=importlib.import_module, args=["scipy.special"], daemon=True).start()
    yield


def show_error(error: Exception) -> bool:
    if isinstance(error, GaitChartError):
        text.box("error", str(error))
    else:
        log_without_data(error)
        st.error(unexpected(error))
    return True
