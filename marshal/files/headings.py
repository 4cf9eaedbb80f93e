"""Finding the row of headings, and which column is which."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from ..errors import InputError, Problem
from .grid import Grid

Required = Sequence[str | tuple[str, ...]]
NameOf = Callable[[str], str | None]

_TITLE_ROWS = 100
_MISREAD_BOM = "\xef\xbb\xbf"  # left by a spreadsheet that opened UTF-8 as a Windows code page


def heading_key(heading: str) -> str:
    """What is left of a heading without its case, accents, spaces and punctuation."""
    return _letters(heading[:200]) or heading.strip()


@lru_cache(maxsize=2_048)  # every alias of every column is asked for with each file
def _letters(heading: str) -> str:
    letters = unicodedata.normalize("NFKD", heading.removeprefix(_MISREAD_BOM)).casefold()
    return "".join(filter(str.isalnum, letters))


def closest(key: str, known: Iterable[str], cutoff: float = 0.8) -> str | None:
    """The known word that this one is most likely a misspelling of."""
    return next(iter(difflib.get_close_matches(key, list(known), 1, cutoff)), None)


class Names:
    """The columns that headings stand for. `name_of` overrules the aliases, and may say "ignore"."""

    def __init__(self, columns: Mapping[str, Sequence[str]], name_of: NameOf | None = None) -> None:
        self._name_of = name_of
        self._aliases = {heading_key(name): (name, 0) for name in columns}
        for name, others in columns.items():
            for rank, alias in enumerate(others, 1):
                self._aliases.setdefault(heading_key(alias), (name, rank))

    def _ranked(self, heading: str) -> tuple[str, int] | None:
        name = self._name_of(heading) if self._name_of else None
        return (name, -1) if name else self._aliases.get(heading_key(heading))

    def knows(self, heading: str) -> bool:
        return self._ranked(heading) is not None

    def places(self, headings: list[str]) -> dict[str, int]:
        """Where two headings could be the same column, the one listed first among its aliases is."""
        found = [(ranked, index) for index, ranked in enumerate(map(self._ranked, headings)) if ranked]
        return {name: index for (name, _), index in sorted(found, reverse=True) if name != "ignore"}


def find_columns(
    headings: list[str], columns: Mapping[str, Sequence[str]], name_of: NameOf | None = None
) -> dict[str, int]:
    """The index of each column that these headings name."""
    return Names(columns, name_of).places(headings)


@dataclass(frozen=True)
class Header:
    """A row taken as the headings. `places` gives the index of each column that was recognised."""

    grid: Grid
    number: int
    headings: list[str]
    places: dict[str, int]
    missing: list[tuple[str, ...]]

    @property
    def score(self) -> tuple[int, int, int]:
        return -len(self.missing), len(self.places), len(self.headings) if self.grid.delimiter else 0


def find_header(
    grids: Sequence[Grid],
    names: Names,
    required: Required,
    sheet: str,
    file: str,
    expected: Sequence[str] = (),
) -> tuple[Header, list[Header]]:
    """The row that names the most columns, though it may lack required ones, and the other sheets' best."""
    needs = [(need,) if isinstance(need, str) else need for need in required]
    headers: list[Header] = []
    failures: list[InputError] = []
    for grid in grids:
        best: Header | None = None
        widest: Header | None = None
        try:
            for number, cells in islice(grid.rows(), _TITLE_ROWS):
                places = names.places(cells)
                header = Header(
                    grid, number, cells, places, [n for n in needs if places.keys().isdisjoint(n)]
                )
                if best is None or header.score[:2] > best.score[:2]:
                    best = header
                if widest is None or sum(map(bool, cells)) > 1.5 * sum(map(bool, widest.headings)):
                    widest = header
                if required and not header.missing and len(places) > 1:
                    break  # going on to a fuller row of headings would pass over the data under this one
        except InputError as error:
            failures.append(error)  # often only the wrong delimiter; if not, reading the rows meets it again
        if best and widest and len(best.places) < 2 and (widest.number < best.number or not best.places):
            best = widest  # with so little known, a title or a cell that says "No" must not pass for headings
        if best:
            headers.append(best)
    if failures and not any(header.places for header in headers):
        raise failures[0]
    if not headers:
        raise InputError(Problem("the file is empty", file))
    chosen = _choose(headers, sheet, file, expected)
    return chosen, [header for header in headers if header is not chosen and header.grid.name]


def _choose(headers: list[Header], sheet: str, file: str, expected: Sequence[str]) -> Header:
    whole = [header for header in headers if header.places and not header.missing and header.grid.name]
    names = {heading_key(name) for name in sheet.split("|")}
    whole = [header for header in whole if header.places.keys() >= set(expected)] or whole
    whole = [header for header in whole if len(header.places) > 1] or whole
    whole = [header for header in whole if not header.grid.hidden] or whole
    whole = [header for header in whole if heading_key(header.grid.name) in names] or whole
    if len(whole) > 1:
        listed = " and ".join(repr(header.grid.name) for header in whole[:5])
        remedy = f", or name it {sheet.split('|')[0]!r}" if sheet else ""
        raise InputError(
            Problem(f"{listed} could each be the table: keep only the one to read{remedy}", file)
        )
    return whole[0] if whole else max(headers, key=lambda header: header.score)


def header_problems(
    header: Header, columns: Mapping[str, Sequence[str]], file: str, advice: str = ""
) -> list[Problem]:
    """Required columns that are missing, and columns that are there twice."""
    keys = [heading_key(heading) for heading in header.headings]
    causes = [
        f"there are {keys.count(keys[index])} columns headed {header.headings[index]!r}: keep one"
        for index in sorted(header.places.values())
        if keys.count(keys[index]) > 1
    ]
    spare = {key: header.headings[i] for i, key in enumerate(keys) if key and i not in header.places.values()}
    for need in header.missing:
        spellings = (heading_key(alias) for name in need for alias in (name, *columns.get(name, ())))
        if guess := next(filter(None, (closest(spelling, spare, 0.75) for spelling in spellings)), None):
            hint = f"is {spare[guess]!r} meant to be it?"
        else:
            found = ", ".join(repr(heading[:30]) for heading in header.headings[:12] if heading)
            hint = f"the headings found are {found}"
        causes.append(f"missing column {need[0]!r}: {hint}" + f"; {advice}" * bool(advice))
    return [Problem(cause, file, header.number or None) for cause in causes]


def misspelt(heading: str, names: Iterable[str], cutoff: float = 0.8) -> bool:
    """Whether the heading is a slip of the keyboard away from one of these names."""
    key = heading_key(heading)
    keys = [heading_key(name) for name in names]
    return any(sorted(key) == sorted(name) for name in keys) or closest(key, keys, cutoff) is not None
