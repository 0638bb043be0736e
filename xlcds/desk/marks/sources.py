"""The day's files, as rows of cells: tables, clearing-house prices and the standard rates XML."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from xlcds.dates.tenors import Tenor
from xlcds.desk.indices import index_named_in
from xlcds.errors import InputError
from xlcds.tables.archives import parse_xml, read_bytes, unzip
from xlcds.tables.cells import Cell
from xlcds.tables.files import ZIP_START, FileTable, decode, is_workbook, read_table

_RATES_HEADER: list[Cell] = [
    "currency", "tenor", "rate", "index", "spot date", "deposit day count", "fixed day count",
    "fixed frequency",
]  # fmt: skip
_PRICES_HEADER: list[Cell] = [
    "date", "name", "tier", "currency", "clause", "coupon", "maturity", "price", "recovery",
]  # fmt: skip
_LIBOR = {"USD": "USD-LIBOR", "EUR": "EURIBOR", "JPY": "JPY-LIBOR", "GBP": "GBP-LIBOR"}
_DAY_COUNTS = {"ACT/365": "ACT/365F", "ACT/ACT ISDA": "ACT/ACT"}
# A price does not depend on recovery at its own maturity; risks use the standard one of its tier.
_STANDARD_RECOVERY = {"SUBLT2": 0.2, "JRSUBUT2": 0.2}


@dataclass(frozen=True)
class Source:
    """One input: its files' names and SHA-256 hashes, and their rows."""

    names: str
    hashes: str
    table: FileTable


def read_source(paths: list[Path], argument: str, encoding: str | None = None) -> Source:
    """Several files, or a zip of several, are read as one table if they have the same header."""
    contents = [read_bytes(path, argument) for path in paths]
    members: list[bytes] = []
    for data in contents:
        packed = data.startswith(ZIP_START) and not is_workbook(data, argument)
        inside = unzip(data, argument) if packed else {"": data}
        # The standard rates archive holds its disclaimer too.
        members += [
            each
            for name, each in inside.items()
            if not name.lower().endswith((".pdf", ".txt")) and "__MACOSX" not in name
        ]
    tables = [_read_member(data, argument, encoding) for data in members]
    if not tables or any(table.rows[:1] != tables[0].rows[:1] for table in tables):
        raise InputError(argument, "give one table, or several files with the same columns")
    rows = tables[0].rows + [row for table in tables[1:] for row in table.rows[1:]]
    return Source(
        names=", ".join(path.name for path in paths),
        hashes=", ".join(hashlib.sha256(data).hexdigest() for data in contents),
        table=FileTable(rows, tables[0].semicolons),
    )


def _read_member(data: bytes, argument: str, encoding: str | None) -> FileTable:
    opening = data[:200].translate(None, b"\x00\xef\xbb\xbf\xfe\xff").lstrip()[:1]
    if opening == b"<":
        return FileTable(
            [_RATES_HEADER, *_rate_rows(parse_xml(data.lstrip(b" \r\n\t"), argument), argument)]
        )
    if opening in (b"[", b"{"):
        return FileTable([_PRICES_HEADER, *_price_rows(decode(data, argument, encoding), argument)])
    return read_table(data, argument, encoding)


def _text(element: Element | None, tag: str) -> str:
    return "" if element is None else (element.findtext("{*}" + tag) or "").strip()


def _rate_rows(root: Element, argument: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for curve in (each for each in root.iter() if each.tag.endswith("interestRateCurve")):
        currency = _text(curve, "currency")
        ois, deposits, swaps = (curve.find("{*}" + tag) for tag in ("ois", "deposits", "swaps"))
        shared: list[Cell] = ["", _text(ois, "spotdate"), "", "", ""]
        if ois is None:
            # A currency with no LIBOR of its own borrows a name; the file gives every convention.
            period = Tenor.parse(_text(swaps, "fixedpaymentfrequency"))
            counts = (
                _text(deposits, "daycountconvention"),
                _text(swaps, "fixeddaycountconvention"),
            )
            shared = [_LIBOR.get(currency, "USD-LIBOR"), _text(swaps, "spotdate")]
            shared += [_DAY_COUNTS.get(count, count) for count in counts]
            shared.append(12 / period.months if period and period.months else "")
        for point in curve.findall(".//{*}curvepoint"):
            rows.append([currency, _text(point, "tenor"), _text(point, "parrate"), *shared])
    if not rows:
        raise InputError(
            argument, "is XML with no interestRateCurve points; give the standard rates file"
        )
    return rows


def _price_rows(text: str, argument: str) -> list[list[Cell]]:
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(argument, f"is not valid JSON ({error}); get the file again") from None
    if isinstance(records, dict):
        lists = [each for each in records.values() if isinstance(each, list)]
        records = lists[0] if len(lists) == 1 else [records]
    rows: list[list[Cell]] = []
    for number, record in enumerate(records, 1):
        name = record.get("instrumentName") if isinstance(record, dict) else None
        parts = str(name).strip().rsplit(".", 5)
        if len(parts) != 6:
            raise InputError(
                argument,
                f"record {number} has no instrumentName like TICKER.SNRFOR.USD.XR14.100.2031-12-20",
            )
        series = index_named_in(parts[0])
        recovery = series.recovery if series else _STANDARD_RECOVERY.get(parts[1].upper(), 0.4)
        price = record.get("eodPrice")
        price = "#N/A" if price is None else str(price)
        day = re.sub(r"[T ]\d\d:\d\d.*", "", str(record.get("clearingDate") or ""))
        rows.append([day, *parts, price, recovery])
    return rows
