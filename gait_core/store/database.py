"""Opening the database: briefly, one at a time, and brought up to date first."""

import os
import shutil
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import platformdirs
from filelock import FileLock, Timeout

from gait_core.errors import GaitChartError
from gait_core.store.files import FULL, disk_errors, private_dir, sync_dir

MIGRATIONS = Path(__file__).parent / "migrations"
LONGEST_WAIT_S = 600
_COARSEST_FILE_TIME_S = 2.0
_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "threads": 2,
    "memory_limit": "1GB",
}


def default_data_dir() -> Path:
    return Path(
        os.environ.get("GAITCHART_DATA_DIR") or platformdirs.user_data_dir("gaitchart", False)
    )


def connect(path: Path | str, read_only: bool = False) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(path, read_only=read_only, config=_CONFIG)


class Database:
    """An open connection. Values always travel as parameters; only our own names enter the SQL."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def run(self, sql: str, *values: Any) -> None:
        self.connection.execute(sql, values)

    def frame(self, sql: str, *values: Any) -> pd.DataFrame:
        return self.connection.execute(sql, values).df()

    def rows(self, sql: str, *values: Any) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        row = self.connection.execute(sql, values).fetchone()
        return row[0] if row else None

    def new_id(self) -> int:
        return int(self.value("SELECT nextval('ids')"))

    def add_row(self, table: str, **values: Any) -> None:
        marks = ", ".join("?" * len(values))
        self.run(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})", *values.values())

    def add_frame(self, table: str, frame: pd.DataFrame, **keys: int) -> None:
        if len(frame):
            self.connection.register("incoming", frame.assign(**keys))
            self.run(f"INSERT INTO {table} BY NAME SELECT * FROM incoming")
            self.connection.unregister("incoming")

    def tables(self) -> list[str]:
        return [name for (name,) in self.rows("SHOW TABLES")]


def among(column: str, ids: Sequence[int] | None) -> str:
    """A condition with literal numbers, which lets DuckDB skip the rest of a large table."""
    if ids is None:
        return "true"
    return f"{column} IN ({', '.join(str(int(each)) for each in ids) or 'NULL'})"


class Store:
    """A data directory. DuckDB admits one process at a time, so every use waits for a lock."""

    def __init__(self, data_dir: str | Path | None = None) -> None:
        self.dir = Path(data_dir or default_data_dir()).expanduser().resolve()
        self.path = self.dir / "gaitchart.duckdb"
        self.raw_dir = self.dir / "raw"
        self._current = False

    @contextmanager
    def locked(self) -> Iterator[None]:
        with disk_errors(self.dir):
            private_dir(self.dir)
            lock = FileLock(self.dir / "store.lock", mode=0o600)
            try:
                lock.acquire(LONGEST_WAIT_S, poll_interval=0.005)
            except Timeout:
                raise GaitChartError("The store stayed busy for ten minutes. Try again.") from None
            try:
                yield
            except (
                duckdb.IOException,
                duckdb.TransactionException,
                duckdb.FatalException,
            ) as error:
                cause = str(error).splitlines()[0]
                if any(os.strerror(number) in cause for number in FULL):
                    raise OSError(FULL[0], cause) from None
                raise GaitChartError(
                    f"The database could not be read or written: {cause}"
                ) from None
            finally:
                lock.release()

    @contextmanager
    def reading(self) -> Iterator[Database]:
        with self.locked():
            self.bring_up_to_date()
            with connect(self.path, read_only=True) as connection:
                yield Database(connection)

    @contextmanager
    def writing(self) -> Iterator[Database]:
        """One transaction: all of it is stored, or none."""
        with self.locked():
            self.bring_up_to_date()
            with connect(self.path) as connection:
                connection.begin()
                yield Database(connection)  # closing without a commit rolls back
                connection.commit()

    def revision(self) -> Hashable:
        """Equal values mean that nothing was written in between. It does not wait for the lock."""
        marks = []
        for path in (self.path, self.path.with_suffix(".duckdb.wal")):
            with suppress(OSError):
                file = path.stat()
                if time.time() - file.st_mtime < _COARSEST_FILE_TIME_S:
                    return object()  # another write could still leave the same time
                marks.append((file.st_ino, file.st_size, file.st_mtime_ns))
        return tuple(marks)

    def bring_up_to_date(self) -> None:
        """The caller holds the lock."""
        if self._current and self.path.exists():
            return
        scripts = sorted(MIGRATIONS.glob("*.sql"))
        version = 0
        if self.path.exists():
            with connect(self.path, read_only=True) as connection:
                version = Database(connection).value("SELECT max(version) FROM migrations")
        if version > len(scripts):
            raise GaitChartError(
                f"{self.dir} was written by a newer GaitChart. Upgrade to open it."
            )
        if version < len(scripts):
            self._migrate(version, scripts[version:])
        self._current = True

    def _migrate(self, version: int, scripts: list[Path]) -> None:
        """Work on a copy. The old file stays in backups/, and a crash leaves it in place."""
        draft = self.dir / "draft.duckdb"
        for leftover in self.dir.glob("draft.duckdb*"):
            leftover.unlink()
        if version:
            connect(self.path).close()  # folds in any write-ahead log
            stamp = f"{datetime.now():%Y%m%d-%H%M%S}"
            shutil.copy2(
                self.path, private_dir(self.dir / "backups") / f"schema-{version}-{stamp}.duckdb"
            )
            shutil.copy2(self.path, draft)
        with connect(draft) as connection:
            connection.execute(
                "CREATE TABLE IF NOT EXISTS migrations (version INTEGER, applied_at TIMESTAMP)"
            )
            for number, script in enumerate(scripts, version + 1):
                connection.execute(script.read_text(encoding="utf-8"))
                connection.execute("INSERT INTO migrations VALUES (?, ?)", [number, datetime.now()])
        draft.chmod(0o600)
        draft.replace(self.path)
        sync_dir(self.dir)

    @property
    def is_simulated(self) -> bool:
        with self.reading() as db:
            return is_simulated(db)


def is_simulated(db: Database) -> bool:
    return bool(db.value("SELECT count(*) FROM facts WHERE key = 'simulated'"))


def mark_simulated(db: Database) -> None:
    db.add_row("facts", key="simulated", value="yes")
