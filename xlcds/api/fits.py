"""The arguments that calibrations share: quotes, and a model of one kind."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from xlcds.api.declaration import TABLE, Takes
from xlcds.errors import InputError
from xlcds.models.interface import OptionModel
from xlcds.products.option_quotes import OptionQuote
from xlcds.tables.cells import Context, show
from xlcds.tables.frames import rows_of
from xlcds.tables.grid import Rows
from xlcds.tables.option_quotes import OPTION_FIELDS, read_option_quotes
from xlcds.tables.terms import Reader


def quotes(
    help: str, kind: type[Any], read: Callable[[Rows, Context], Any], fields: Mapping[str, Reader]
) -> Takes:
    """A table for `read`; or a list of `kind`, whose `fields` are read as the table's would be."""

    def read_quote(number: int, quote: Any, context: Context) -> Any:
        if not isinstance(quote, kind):
            raise context.error(f"quote {number} is no {kind.__name__}; give all in one form")
        given = {name: value for name, value in vars(quote).items() if value is not None}
        try:
            values = {name: fields[name](given[name], context.named(name)) for name in given}
        except InputError as error:
            raise context.error(f"quote {number}, {error}") from None
        return replace(quote, **values)

    def read_quotes(given: Any, context: Context) -> Any:
        is_row = isinstance(given, Mapping) and not any(map(np.ndim, given.values()))
        given = [given] if is_row or isinstance(given, kind) else given
        if isinstance(given, list | tuple) and any(isinstance(each, kind) for each in given):
            return tuple(read_quote(at, each, context) for at, each in enumerate(given, 1))
        return read(rows_of(given, context), context)

    help = f"{help} Or a list of `{kind.__name__}`."
    return Takes(help, f"{kind.__name__} | {TABLE}", read_quotes)


def either(help: str, read: Callable[[Rows, Context], Any], kinds: Mapping[type, Any]) -> Takes:
    """As `quotes`, for a table or a list of any one of `kinds`, each with its fields."""
    takes = {kind: quotes(help, kind, read, fields) for kind, fields in kinds.items()}

    def read_quotes(given: Any, context: Context) -> Any:
        listed = given if isinstance(given, list | tuple) else [given]
        kind = next((type(each) for each in listed if type(each) in kinds), next(iter(kinds)))
        reader = takes[kind].read
        assert reader is not None
        return reader(given, context)

    names = [kind.__name__ for kind in kinds]
    help = f"{help} Or a list of `{'` or of `'.join(names)}`."
    return Takes(help, " | ".join([*names, TABLE]), read_quotes)


def model_of(kind: type[OptionModel], help: str) -> Takes:
    """A model of one kind, or the fit that holds one."""

    def read(given: Any, context: Context) -> OptionModel:
        model = getattr(given, "model", given)
        if not isinstance(model, kind):
            shown = f"a {model.name} model" if isinstance(model, OptionModel) else show(given)
            raise context.error(f"{shown} is no {kind.__name__}; give one, or a fit of one")
        return model

    return Takes(help, f"{kind.__name__} | Fit[{kind.__name__}]", read)


OPTION_QUOTES = quotes(
    "European quotes: a table of expiry, maturity, and vol or price; optionally strike (0.012, or "
    "'atm', the default), side and coupon. A header such as 'strike (bp)' states a unit.",
    OptionQuote,
    read_option_quotes,
    OPTION_FIELDS,
)
OptionQuotes = Annotated[tuple[OptionQuote, ...], OPTION_QUOTES]
