"""The errors and warnings that reach users. Each message is one plain sentence or two."""

from dataclasses import dataclass


class GaitChartError(Exception):
    """Something that the user can understand and mend. The command line exits with 2."""


class UnusableFile(GaitChartError):
    """A file that cannot be used. The message names the file and the cause."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name = name
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"


@dataclass(frozen=True)
class Notice:
    """A warning about the data. Programs match on `code`; people read `message`."""

    code: str
    message: str
