"""One zip file with the database, the raw files, the audit log and the access settings."""

import hashlib
import json
import re
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import IO

from gait_core.errors import GaitChartError, UnusableFile
from gait_core.store import audit, raw
from gait_core.store.database import Database, Store, connect
from gait_core.store.files import disk_errors, open_private, private_dir, sync_dir, written_whole
from gait_core.version import __version__

MANIFEST = "manifest.json"
DATABASE = "gaitchart.duckdb"
_BESIDE = (audit.FILE_NAME, "access.toml")
_MEMBER = re.compile(r"gaitchart\.duckdb|audit\.jsonl|access\.toml|raw/[0-9a-f]{64}")


def backup(store: Store, target: Path) -> int:
    """Write the archive, read it back, and return how many files it holds."""
    if not store.path.exists():
        raise GaitChartError(f"There is no store in {store.dir}.")
    if target.is_dir():
        raise GaitChartError(f"{target}: it is a folder; give a file's name.")
    with disk_errors(target.parent), raw.staged(store, []) as snapshot:
        with store.locked():  # only for the copy: the raw files never change
            store.bring_up_to_date()
            with connect(store.path) as connection:
                hashes = raw.hashes_in_use(Database(connection))
            names = [name for name in (DATABASE, *_BESIDE) if (store.dir / name).exists()]
            files = {name: Path(shutil.copy2(store.dir / name, snapshot)) for name in names}
        files |= {f"raw/{sha256}": store.raw_dir / sha256 for sha256 in sorted(hashes)}
        target.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(target) as file, zipfile.ZipFile(file, "w") as archive:
            manifest = {}
            for name, path in files.items():
                with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as member:
                    manifest[name] = _copy(source, member)
                if name.startswith("raw/") and manifest[name] != path.name:
                    raise GaitChartError(f"{path} is damaged: it no longer matches its hash.")
            archive.writestr(MANIFEST, json.dumps({"version": __version__, "files": manifest}))
    return _unpack(target, None)


def restore(source: Path, store: Store) -> int:
    """Into a store without patients only. Nothing changes unless every file checks out."""
    with store.locked():
        if store.path.exists():
            with connect(store.path, read_only=True) as connection:
                if Database(connection).value("SELECT count(*) FROM patients"):
                    raise GaitChartError(
                        f"{store.dir} already holds patients. Restore into an empty data directory."
                    )
        with tempfile.TemporaryDirectory(
            prefix="gaitchart-", dir=private_dir(store.dir / "incoming")
        ) as folder:
            draft = Store(folder)
            count = _unpack(source, draft.dir)
            with draft.reading() as db:  # opens it, and migrates an older one
                if absent := raw.hashes_in_use(db) - {
                    file.name for file in draft.raw_dir.glob("*")
                }:
                    raise UnusableFile(source.name, f"{len(absent)} of its raw files are missing.")
            for file in draft.raw_dir.glob("*"):
                file.replace(private_dir(store.raw_dir) / file.name)
            for name in (*_BESIDE, DATABASE):  # the database last: it makes the restore real
                if (draft.dir / name).exists():
                    (draft.dir / name).replace(store.dir / name)
        sync_dir(store.dir)
    return count


def _unpack(source: Path, folder: Path | None) -> int:
    """Check every file against the manifest and, given a folder, write it there."""
    if not source.is_file():
        raise UnusableFile(source.name, "no such file.")
    try:
        with zipfile.ZipFile(source) as archive:
            if any(member.compress_type != zipfile.ZIP_STORED for member in archive.infolist()):
                raise ValueError  # ours never are compressed, so none can unpack without end
            files = json.loads(archive.read(MANIFEST))["files"]
            if DATABASE not in files or not all(_MEMBER.fullmatch(name) for name in files):
                raise ValueError
            for name, expected in files.items():
                with archive.open(name) as member:
                    if folder is None:
                        found = _copy(member, None)
                    else:
                        private_dir((folder / name).parent)
                        with open_private(folder / name) as copy:
                            found = _copy(member, copy)
                if found != expected:
                    raise zipfile.BadZipFile
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        ValueError,
        TypeError,
        RuntimeError,
    ):
        raise UnusableFile(source.name, "it is damaged, or not a GaitChart backup.") from None
    return len(files)


def _copy(source: IO[bytes], target: IO[bytes] | None) -> str:
    digest = hashlib.sha256()
    while block := source.read(2**22):
        digest.update(block)
        if target:
            target.write(block)
    return digest.hexdigest()
