"""The original files, kept by content hash so that a visit can be analysed again."""

import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from gait_core.errors import UnusableFile
from gait_core.readers import Source
from gait_core.store.database import Database, Store
from gait_core.store.files import disk_errors, private_dir, sync_dir, written_whole

_STAGING = "gaitchart-"


@contextmanager
def staged(store: Store, files: Iterable[tuple[Source, str]]) -> Iterator[Path]:
    """Copy (file, hash) pairs next to raw/, without holding up the database meanwhile.

    With no files it is a private working folder, which `sweep` removes if its process dies.
    """
    with store.locked():
        folder = private_dir(
            private_dir(store.dir / "incoming") / (_STAGING + secrets.token_hex(8))
        )
        lock = FileLock(folder / "lock", mode=0o600, thread_local=False)
        lock.acquire()
    try:
        by_hash = {sha256: source for source, sha256 in files}
        with disk_errors(store.dir), ThreadPoolExecutor(2) as pool:
            copies = [pool.submit(_stage, store, by_hash[h], h, folder / h) for h in by_hash]
            for copy in copies:
                copy.result()
        yield folder
    finally:
        lock.release()
        shutil.rmtree(folder, ignore_errors=True)


def _stage(store: Store, source: Source, sha256: str, target: Path) -> None:
    if source.path.resolve().is_relative_to(store.dir / "jobs"):  # an upload: ours, and unchanging
        try:
            os.link(source.path, target)
            return
        except OSError:
            pass  # some file systems have no links
    digest = hashlib.sha256()
    with source.path.open("rb") as original, written_whole(target) as copy:
        while block := original.read(2**22):
            digest.update(block)
            copy.write(block)
    if digest.hexdigest() != sha256:
        raise UnusableFile(
            source.name, "it changed while it was being read. Try again once it is complete."
        )


def keep(store: Store, folder: Path) -> None:
    """Move staged files into raw/. Call it last in the transaction that refers to them."""
    private_dir(store.raw_dir)
    for file in folder.iterdir():
        if file.name != "lock":
            file.replace(store.raw_dir / file.name)
    sync_dir(store.raw_dir)


def hashes_in_use(db: Database) -> set[str]:
    return {
        h for (h,) in db.rows("SELECT sha256 FROM recordings UNION SELECT sha256 FROM lab_trials")
    }


def sweep(store: Store, db: Database) -> None:
    """Remove what erased patients and interrupted imports left. The caller holds the store's lock."""
    used = hashes_in_use(db)
    # By name, since the data directory may be a folder that holds the user's own files too.
    for file in store.raw_dir.glob(64 * "[0-9a-f]"):
        if file.name not in used:
            file.unlink()
    for folder in (store.dir / "incoming").glob(f"{_STAGING}*"):
        try:
            with FileLock(folder / "lock", timeout=0, mode=0o600):
                pass
        except (Timeout, FileNotFoundError):
            continue  # an import is at work there
        shutil.rmtree(folder, ignore_errors=True)
