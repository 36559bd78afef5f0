"""The errors and warnings that reach users. Each message is one plain sentence or two."""

import logging
import traceback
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


class NeedsConfirmation(GaitChartError):
    """The files may be fine, but a person has to say so."""

    def __init__(self, questions: list[Notice]) -> None:
        super().__init__(questions)
        self.questions = questions

    def __str__(self) -> str:
        return " ".join(question.message for question in self.questions)


def unexpected(error: BaseException) -> str:
    return (
        f"A fault in GaitChart stopped this ({type(error).__name__}). Nothing was changed; "
        "the log shows where."
    )


def log_without_data(error: BaseException) -> None:
    """An exception's message can quote a name or a file; its type and place cannot."""
    logging.getLogger("gaitchart").error(
        "%s\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__))
    )
