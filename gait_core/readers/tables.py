"""Small tables that people make: patient lists, questionnaires, manifests, stride tables."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NoReturn, TypeVar

from gait_core.errors import UnusableFile
from gait_core.readers import cells
from gait_core.readers.text import SEPARATORS, UNSURE, open_text, plain_name, split_line, tidy

LARGEST_BYTES = 64 * 2**20
MOST_ROWS = 500_000
HEADER_WITHIN_LINES = 40
T = TypeVar("T")


@dataclass(frozen=True)
class Hints:
    """What the user can add where a file does not say."""

    encoding: str | None = None
    date_order: cells.DateOrder | None = None
    rate_hz: float | None = None


@dataclass(frozen=True)
class Table:
    """Cells by column. A column that the file lacks reads as empty."""

    name: str
    columns: dict[str, list[str]]  # under our names where they have one, else their `plain_name`
    lines: list[int]
    hints: Hints

    def __len__(self) -> int:
        return len(self.lines)

    def fail(self, row: int, cause: str) -> NoReturn:
        raise UnusableFile(self.name, f"line {self.lines[row]}: {cause}.")

    def text(self, column: str) -> list[str]:
        def settled(cell: str) -> str:
            if UNSURE in cell:
                raise ValueError(
                    "has a character that depends on the code page. "
                    "Save the file as CSV UTF-8 or xlsx, or give its encoding"
                )
            return re.sub(r'^="(.*)"$', r"\1", cell)  # how a spreadsheet keeps leading zeros

        return self.parsed(column, settled)

    def numbers(self, column: str) -> list[float | None]:
        return self.parsed(column, cells.number)

    def dates(self, column: str) -> list[date | None]:
        try:
            order = cells.date_order(self.columns.get(column, [])) or self.hints.date_order
        except ValueError as error:
            raise UnusableFile(self.name, f"the column {column} {error}.") from None
        return self.parsed(column, lambda cell: cells.calendar_date(cell, order))

    def parsed(self, column: str, parse: Callable[[str], T]) -> list[T]:
        """Each cell through `parse`, whose ValueError says what is wrong with it."""
        values = []
        for row, cell in enumerate(self.columns.get(column, [""] * len(self))):
            try:
                values.append(parse(cell))
            except ValueError as error:
                self.fail(row, f"{column} {cell[:60]!r} {error}")
        return values


def read_table(
    path: Path,
    names: Mapping[str, Sequence[str]],
    required: Sequence[str],
    name: str | None = None,
    hints: Hints | None = None,
) -> Table:
    """`names` maps each of our column names to other spellings, in `plain_name` form."""
    name, hints = name or path.name, hints or Hints()
    with open_text(path, name, hints.encoding, LARGEST_BYTES) as file:
        lines = file.read().split("\n")
    ours = {spelling: own for own, others in names.items() for spelling in (own, *others)}
    at, separator, header = _find_header(lines, ours, required, name)
    if repeated := sorted({column for column in header if column and header.count(column) > 1}):
        raise UnusableFile(name, f"more than one column is named {repeated[0]}.")

    body = io.StringIO("\n".join(lines[at + 1 :]))
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=False)
    heading = split_line(lines[at], separator)
    rows: list[list[str]] = []
    numbers = []
    try:
        for raw in reader:
            row, line = [tidy(cell) for cell in raw], at + 1 + reader.line_num
            is_units = not rows and all(re.fullmatch(r"[(\[].*[)\]]|", cell) for cell in row)
            if not any(row) or row == heading or is_units or row[0].startswith("```"):
                continue
            if plain_name(row[0]) in ("total", "totals", "sum", "mean", "average"):
                raise UnusableFile(name, f"line {line} is a row of totals. Remove it.")
            if any(row[len(header) :]):
                raise UnusableFile(
                    name,
                    f"line {line} has more cells than the header. "
                    f"Put quotes around any value that contains {separator!r}.",
                )
            rows.append(row + [""] * (len(header) - len(row)))
            numbers.append(line)
            if len(rows) > MOST_ROWS:
                raise UnusableFile(name, f"it has more than {MOST_ROWS:,} rows.")
    except csv.Error:
        raise UnusableFile(
            name, f"line {at + 1 + reader.line_num} has an unclosed quote."
        ) from None
    if body.getvalue().count('"') % 2 and any("\n" in cell for row in rows for cell in row):
        raise UnusableFile(name, "a quote is opened and never closed.")
    if not rows:
        raise UnusableFile(name, "it has a header but no rows.")
    columns = {column: [row[i] for row in rows] for i, column in enumerate(header) if column}
    return Table(name, columns, numbers, hints)


def _find_header(
    lines: list[str], ours: dict[str, str], required: Sequence[str], name: str
) -> tuple[int, str, list[str]]:
    """The line and separator that give every required column, and the most columns that we know."""
    best: tuple[tuple[int, int, int], int, str, list[str]] = ((-1, 0, 0), 0, ",", [])
    for at, line in enumerate(lines[:HEADER_WITHIN_LINES]):
        for separator in SEPARATORS:
            plain = [plain_name(cell) for cell in split_line(line, separator)[:2000]]
            header = [ours.get(column, column) for column in plain]
            score = (len(set(required) & set(header)), len(set(header) & set(ours)), len(header))
            if score[:2] > best[0][:2] or (at == best[1] and score > best[0]):
                best = (score, at, separator, header)
    _, at, separator, header = best
    if missing := [column for column in required if column not in header]:
        raise UnusableFile(name, f"no column is named {' or '.join(missing)}.")
    return at, separator, header
