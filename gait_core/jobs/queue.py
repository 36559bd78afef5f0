"""Imports in the background. A job is a folder, so it outlives the tab, the server and a crash."""

import json
import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from gait_core.jobs import requests
from gait_core.jobs.requests import EVERYTHING, Import, Reanalysis
from gait_core.resources import PACKAGE
from gait_core.store import Store
from gait_core.store.files import private_dir, write_private

State = Literal["waiting", "running", "done", "failed", "asking"]
KEPT_DONE_S = 7 * 86400
RESTART_AFTER_S = 10
_started: dict[Path, subprocess.Popen[bytes]] = {}


@dataclass(frozen=True)
class Job:
    request: Import | Reanalysis
    created: float
    state: State = "waiting"
    stage: str = "Waiting"
    share: float = 0.0
    error: str = ""
    attempts: int = 0
    visit_id: int | None = None

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")


def jobs_dir(store: Store) -> Path:
    return private_dir(private_dir(store.dir) / "jobs")


def folder_of(store: Store, job: Job) -> Path:
    return jobs_dir(store) / job.request.key


def save(store: Store, job: Job) -> Job:
    fields = vars(job) | {"request": requests.to_json(job.request)}
    write_private(
        private_dir(folder_of(store, job)) / "job.json", json.dumps(fields, default=str).encode()
    )
    return job


def jobs(store: Store) -> list[Job]:
    """The oldest first."""
    found = []
    for path in jobs_dir(store).glob("*/job.json"):
        with suppress(FileNotFoundError):  # discarded just now
            fields: dict[str, Any] = json.loads(path.read_bytes())
            found.append(Job(requests.from_json(fields.pop("request")), **fields))
    return sorted(found, key=lambda job: job.created)


def submit(store: Store, request: Import | Reanalysis) -> Job:
    """Uploaded files move into the job's folder; other files are read where they are."""
    job = Job(request, time.time())
    if isinstance(request, Import):
        folder = private_dir(folder_of(store, job))

        def owned(source: Any) -> Any:
            if not source.path.is_relative_to(jobs_dir(store)):
                return source
            with suppress(FileNotFoundError):  # one table may serve two sites
                source.path.replace(folder / source.path.name)
            return replace(source, path=folder / source.path.name)

        files = {site: owned(source) for site, source in request.files.items()}
        job = replace(
            job, request=replace(request, files=files, lab=[owned(each) for each in request.lab])
        )
    save(store, job)
    start_runner(store)
    return job


def retry(store: Store, job: Job) -> None:
    """Retrying a job that asked a question answers it with yes."""
    request = job.request
    if job.state == "asking" and isinstance(request, Import):
        request = replace(request, confirmed=(EVERYTHING,))
    save(store, Job(request, job.created))
    start_runner(store)


def discard(store: Store, job: Job) -> None:
    shutil.rmtree(folder_of(store, job), ignore_errors=True)


def failed_patients(store: Store) -> list[str]:
    return [job.request.patient for job in jobs(store) if job.state in ("failed", "asking")]


def runner_lock(store: Store) -> FileLock:
    return FileLock(jobs_dir(store) / "runner.lock", mode=0o600)


def start_runner(store: Store) -> None:
    """Start the one process that works through the queue, if there is work and it is not running.

    A job that is marked as running while no runner lives was interrupted, and is taken up again.
    """
    # A runner takes seconds to load before it holds the lock, and pages ask every second.
    ours = _started.get(store.dir)
    if (ours and ours.returncode is None) or not any(job.active for job in jobs(store)):
        return
    try:
        with runner_lock(store).acquire(timeout=0):
            pass
    except Timeout:
        return
    process = _started[store.dir] = subprocess.Popen(
        [sys.executable, "-m", "gait_core.jobs.runner", store.dir],
        cwd=PACKAGE.parent,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )

    def follow() -> None:
        """A job may have come just as the runner was ending, or the runner may have been killed."""
        process.wait()
        time.sleep(RESTART_AFTER_S)
        start_runner(store)

    threading.Thread(target=follow, daemon=True).start()
