"""Recovering a hazard class that a spreadsheet has turned into a date, as it does with 2.3."""

from __future__ import annotations

import re
from datetime import date, timedelta

from ...errors import InputError
from ...goods import codes
from ...goods.materials import CLASSES, Materials, built_in

# Classes go no higher than 6.2, so only the first six months occur. English, German, French and Spanish.
_MONTHS = ("jan|jän|ene", "feb|fév|fev", "mar|mär|mrz", "apr|avr|abr", "may|mai", "jun|juin")
_TIME = re.compile(r"[ t]0?0:00(:00)?(\.0+)?z?$")


def undo_date(cell: str, un: str, materials: Materials | None, notes: list[str]) -> str:
    """The cell as it is if it is no date. Day and month may be either way round, so only one must fit."""
    parts = _day_and_month(cell.lower())
    if not parts:
        return cell
    possible = sorted({f"{parts[0]}.{parts[1]}", f"{parts[1]}.{parts[0]}"}.intersection(CLASSES))
    number = codes.Causes().attempt(codes.un_number, un, otherwise="")
    known = (materials or built_in()).get("UN" + number if number.isdigit() else number, ())
    if known:
        possible = [name for name in possible if any(material.hazard_class == name for material in known)]
    if len(possible) != 1:
        was = f" (from {' or '.join(possible)})" if possible else ""
        raise InputError(
            f"hazard_class {cell!r} has been turned into a date{was}: format the column as text and retype it"
        )
    notes.append(f"hazard_class has been turned into a date: read as {possible[0]}")
    return possible[0]


def _day_and_month(cell: str) -> list[int]:
    if re.fullmatch("[45][0-9]{4}", cell):  # the date's serial number, once its format is cleared
        cell = str(date(1899, 12, 30) + timedelta(int(cell)))
    cell = _TIME.sub("", cell)
    if match := re.fullmatch(r"[0-9]{4}[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})", cell) or re.fullmatch(
        r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.](?:[0-9]{2}|[0-9]{4})", cell
    ):
        return [int(match[1]), int(match[2])]
    day = re.search(r"(?<![0-9])[0-9]{1,2}(?![0-9])", cell)
    if not day or len(cell) > 16:
        return []
    months = [number for number, names in enumerate(_MONTHS, 1) if re.search(rf"\b({names})", cell)]
    return [int(day[0]), months[0]] if months else []
