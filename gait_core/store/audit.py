"""Who viewed, changed and exported what: one JSON line each, with patients as pseudonyms.

It is a file beside the database, so that looking at a page never has to write to DuckDB.
"""

import json
import os
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal

import pandas as pd

from gait_core.access import local_user
from gait_core.store.database import Store
from gait_core.store.files import disk_errors, open_private, private_dir

Action = Literal["viewed", "changed", "exported", "refused"]
FILE_NAME = "audit.jsonl"


def record(store: Store, user: str | None, action: Action, what: str, pseudonym: str = "") -> None:
    """`what` is our own wording, never text that a user typed."""
    entry = {
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
        "user": user or local_user().name,
        "action": action,
        "what": what,
        "patient": pseudonym,
    }
    with (
        disk_errors(store.dir),
        open_private(private_dir(store.dir) / FILE_NAME, os.O_APPEND) as file,
    ):
        file.write(json.dumps(entry).encode() + b"\n")


def latest(store: Store, count: int = 5000) -> pd.DataFrame:
    entries = []
    if (store.dir / FILE_NAME).exists():
        with (store.dir / FILE_NAME).open(encoding="utf-8") as file:
            for line in deque(file, count):
                with suppress(ValueError):  # a line that a full disk cut short
                    entries.append(json.loads(line))
    return pd.DataFrame(entries[::-1], columns=["time", "user", "action", "what", "patient"])
