"""What a use case declares of each argument: its help, and what Python users may pass for it."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from enum import StrEnum
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from xlcds.errors import InputError
from xlcds.tables import cells, units
from xlcds.tables.cells import Context
from xlcds.tables.frames import rows_of
from xlcds.tables.grid import Rows
from xlcds.tables.settings import read_pairs
from xlcds.tables.terms import Reader, one_of

HELP_WIDTH = 92
TABLE = "DataFrame | Mapping[Any, Any] | Sequence[Any]"

_PLAIN_READERS: dict[Any, Reader] = {
    bool: cells.read_flag,
    float: cells.read_number,
    int: units.count_between(0, 2**32 - 1),
    str: cells.read_text,
}


@dataclass(frozen=True, eq=False)
class Takes:
    """It goes in the argument's `Annotated` type, beside the one type that the function gets.

    `accepts` is the type that editors show, and `read` turns such a value into the function's own.
    Without them, an enum takes its text and any other type only itself. With `each`, a list, an
    array or a Series gives a result for each entry.
    """

    help: str
    accepts: str = ""
    read: Reader | None = None
    each: bool = False
    batch: bool = False
    spills_grids: bool = False
    """A list of rows of numbers is so many cases, though the argument takes a table too."""
    choose: Callable[[dict[str, Any]], Reader] | None = None
    """In place of `read`, where the reader depends on the arguments before this one."""

    @property
    def batched(self) -> "Takes":
        """The same, but the function takes its numbers as one array and returns a result each."""
        return replace(self, each=True, batch=True)


def table(help: str, read: Callable[[Rows, Context], Any], kind: type | None = None) -> Takes:
    """A DataFrame, a dict of columns, or a list of rows or dicts; or a value of `kind` as it is."""

    def read_table(given: Any, context: Context) -> Any:
        if kind is not None and isinstance(given, kind):
            return given
        return read(rows_of(given, context), context)

    return Takes(help, TABLE if kind is None else f"{kind.__name__} | {TABLE}", read_table)


def settings(help: str, kind: type, readers: Mapping[str, Reader]) -> Takes:
    """A dataclass, or its fields as a dict or as text such as `frequency=2; roll=quarterly`."""
    return Takes(help, f"{kind.__name__} | Mapping[str, Any] | str", settings_reader(kind, readers))


def settings_reader(kind: type, readers: Mapping[str, Reader]) -> Reader:
    assert is_dataclass(kind)
    keys = {each.name: each.name for each in fields(kind)}

    def read(given: Any, context: Context) -> Any:
        if isinstance(given, kind):
            return given
        pairs = given if isinstance(given, Mapping) else read_pairs([[given]], context)
        values = {}
        for typed, value in pairs.items():
            key = cells.read_choice(typed, context, keys)
            try:
                if value is not None:
                    values[key] = readers[key](value, context.named(key))
            except InputError as error:
                raise context.error(str(error)) from None
        return kind(**values)

    return read


def listing(title: str, helps: Mapping[str, str]) -> str:
    """A section of a docstring, with a paragraph a name."""
    indents: dict[str, Any] = {"initial_indent": " " * 4, "subsequent_indent": " " * 8}
    lines = (
        textwrap.fill(f"{name}: {text}", HELP_WIDTH, **indents) for name, text in helps.items()
    )
    return "\n".join([f"{title}:", *lines])


def members_of(hint: Any) -> tuple[Any, ...]:
    """The types of a union, or a type by itself."""
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _plain_reader(hint: Any) -> Reader:
    kinds = tuple(get_origin(kind) or kind for kind in members_of(hint) if kind is not NoneType)
    if issubclass(kinds[0], StrEnum):
        return one_of(kinds[0])

    def read(given: Any, context: Context) -> Any:
        if not isinstance(given, kinds):
            wanted = " or ".join(kind.__name__ for kind in kinds)
            raise context.error(f"{cells.show(given)} is no {wanted}; give one")
        return given

    return _PLAIN_READERS.get(kinds[0], read)


@dataclass(frozen=True)
class Keyword:
    name: str
    hint: Any
    default: Any
    takes: Takes
    read: Reader


def parameters_of(function: Callable[..., Any]) -> list[Keyword]:
    """Empty for a function that declares nothing, and so takes what its types say."""
    found: list[Keyword] = []
    for each in inspect.signature(function).parameters.values():
        takes = getattr(each.annotation, "__metadata__", [None])[-1]
        if not isinstance(takes, Takes):
            assert not found, f"{function.__name__} does not declare {each.name}"
            return []
        hint = get_args(each.annotation)[0]
        read = takes.read or _plain_reader(hint)
        found.append(Keyword(each.name, hint, each.default, takes, read))
    return found
