"""Surfaces as a plain table, which reads back into the same surfaces."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from xlcds.desk.columns import LabelledColumns, by_label
from xlcds.desk.runs.table import in_bp
from xlcds.desk.vols.flags import SurfaceFlag
from xlcds.desk.vols.smiles import DealerSmile
from xlcds.desk.vols.strips import as_quoted, surface_name
from xlcds.desk.vols.vol_table import SCHEMA
from xlcds.errors import InputError
from xlcds.models.black.surface import VolSurface
from xlcds.products.indices import IndexQuote
from xlcds.tables.cells import Cell, Context
from xlcds.tables.headings import read_heading
from xlcds.tables.index_names import index_named

_HEADER = (
    "Name", "Expiry", "Strike", "Vol", "Ref", "Forward", "Vol kind", "Date", "Quote", "Maturity",
    "Coupon (bp)", "Recovery", "Rate", "Flag",
)  # fmt: skip
_Row = dict[str, Cell]


@dataclass(frozen=True, eq=False, repr=False)
class Surfaces(LabelledColumns):
    """A row a vol, with levels as they are quoted, and then a row for each flag that has none.

    `by_name` has each index's `VolSurface`. `dealers` has a column a dealer, of its own vols.
    """

    by_name: Mapping[str, VolSurface]
    flags: tuple[SurfaceFlag, ...]
    dealers: Mapping[str, list[Cell]]

    def surface(self, name: str) -> VolSurface:
        """That of one index, however its name is written."""
        return surface_among(self.by_name, name, "name")


def surface_among(by_name: Mapping[str, VolSurface], name: str, argument: str) -> VolSurface:
    """With no `name`, the only one."""
    names = ", ".join(by_name)
    if not name and len(by_name) > 1:
        raise InputError(argument, f"has the surfaces of {names}; say which with index=NAME")
    if not name:
        return next(iter(by_name.values()))
    if name not in by_name and (series := index_named(name, Context("index"))):
        name = surface_name(series, series.tenor)
    if name not in by_name:
        raise InputError(argument, f"has no vols for {name}, only {names}; give that index's own")
    return by_name[name]


def tabulated(
    by_name: Mapping[str, VolSurface],
    flags: Sequence[SurfaceFlag],
    smiles: Sequence[DealerSmile],
) -> Surfaces:
    rows = {_place(row): row for surface in by_name.values() for row in _rows(surface)}
    apart: list[_Row] = []
    for flag in dict.fromkeys(flags):
        own: _Row = {"Name": flag.name, "Expiry": flag.expiry, "Strike": flag.strike}
        row = rows.get(_place(own), own)
        row["Flag"] = "; ".join(filter(None, (str(row.get("Flag", "")), flag.words)))
        apart += [own] if row is own else []
    table = [*rows.values(), *apart]
    vols: dict[str, dict[tuple[Cell, ...], float]] = {}
    for smile in (each for each in smiles if each.dealer):
        index = smile.underlying
        for strike, vol in zip(smile.strikes.tolist(), smile.vols.tolist(), strict=True):
            place = index.name, index.expiry, as_quoted(strike, smile.options)
            vols.setdefault(smile.dealer, {})[place] = vol
    dealers: dict[str, list[Cell]] = {
        _heading(dealer): [own.get(_place(row)) for row in table] for dealer, own in vols.items()
    }
    return Surfaces(by_label(_HEADER, table), by_name, tuple(dict.fromkeys(flags)), dealers)


def _heading(dealer: str) -> str:
    """One that no reader of the table takes for a column of its own."""
    return f"{dealer} (quoted)" if SCHEMA.named(read_heading(dealer)) else dealer


def _place(row: _Row) -> tuple[Cell, ...]:
    return row["Name"], row["Expiry"], row["Strike"]


def _rows(surface: VolSurface) -> Iterator[_Row]:
    def quoted(level: float) -> float | None:
        return level if surface.quote is IndexQuote.PRICE else in_bp(level)

    terms: _Row = {
        "Name": surface.name, "Vol kind": surface.vol_kind.value, "Date": surface.today,
        "Quote": surface.quote.value, "Maturity": surface.maturity,
        "Coupon (bp)": in_bp(surface.coupon), "Recovery": surface.recovery, "Rate": surface.rate,
        "Flag": "",
    }  # fmt: skip
    for smile in surface.smiles:
        levels = {"Ref": quoted(smile.ref), "Forward": quoted(smile.forward)}
        for strike, vol in zip(smile.strikes, smile.vols, strict=True):
            yield terms | levels | {"Expiry": smile.expiry, "Strike": quoted(strike), "Vol": vol}
