"""Files that only their owner can read, and that appear whole or not at all."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from gait_core.errors import GaitChartError

FULL = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


@contextmanager
def disk_errors(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in FULL:
            raise GaitChartError(
                f"The disk that holds {place} is full. Free some space and try again."
            ) from None
        raise GaitChartError(f"{error.filename or place}: {error.strerror or error}.") from None


def private_dir(path: Path) -> Path:
    """A folder that already holds something is not ours to close; our files in it are private anyway."""
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    if (
        path.stat().st_mode & 0o077
        and not path.stat().st_mode & stat.S_ISVTX
        and not any(path.iterdir())
    ):
        path.chmod(0o700)
    return path


def open_private(path: Path, flags: int = os.O_TRUNC) -> IO[bytes]:
    flags |= os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
    return os.fdopen(os.open(path, flags, 0o600), "wb")


@contextmanager
def written_whole(path: Path) -> Iterator[IO[bytes]]:
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with open_private(draft) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_private(path: Path, content: bytes) -> None:
    """For results that the user asked for: the folder is made if need be, and errors are plain."""
    with disk_errors(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            raise GaitChartError(f"{path}: it is a folder; give a file's name.")
        with written_whole(path) as file:
            file.write(content)


def sync_dir(path: Path) -> None:
    """Make a rename survive a power cut. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
