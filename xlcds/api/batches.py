"""Running a function over many cases: in batches where it can, and with an error a bad case."""

import struct
from collections.abc import Callable, Collection, Iterator, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from xlcds.errors import InputError
from xlcds.numerics import Floats, Ints


def packed(numbers: Collection[object], kind: type = float) -> Any:
    """A read-only array, four times as quick as `np.array`. Text or None is a `struct.error`."""
    return np.frombuffer(struct.Struct(f"{len(numbers)}{np.dtype(kind).char}").pack(*numbers), kind)


class Coded(NamedTuple):
    """A column whose case i is values[codes[i]]."""

    values: list[Any]
    codes: Ints

    @staticmethod
    def of(column: Collection[Any]) -> "Coded":
        """With equal values, which must be hashable, held once."""
        codes = {value: code for code, value in enumerate(set(column))}
        each = itemgetter(*column)(codes) if len(column) > 1 else (0,)
        return Coded(list(codes), packed(each, np.int64))


Column = Floats | Coded
"""A value or an InputError a case. An array is for an argument that is batched."""

Outcomes = Floats | list[Any]
"""A result or an InputError a case."""


def run_one(body: Callable[..., Any], values: dict[str, Any], batched: Collection[str]) -> Any:
    if not batched:
        return body(**values)
    for name in batched:
        if type(values[name]) is float:
            values[name] = np.array((values[name],))
    return body(**values)[0]


def run_many(
    body: Callable[..., Any],
    fixed: Mapping[str, Any],
    columns: Mapping[str, Column],
    batched: Collection[str],
) -> Outcomes:
    """Cases that differ only in batched numbers run as one."""
    first = next(iter(columns.values()))
    count = len(first.codes if isinstance(first, Coded) else first)
    parts: list[tuple[Ints, Outcomes]] = []
    is_good = np.ones(count, bool)
    arrays: dict[str, Floats] = {}
    keyed: dict[str, Coded] = {}
    for name, column in columns.items():
        if not isinstance(column, Coded):
            arrays[name] = column
            continue
        values, codes = column
        kinds = set(map(type, values))
        failed = {kind for kind in kinds if issubclass(kind, InputError)}
        if failed:
            is_bad = np.array([type(value) in failed for value in values])[codes]
            cases = np.flatnonzero(is_bad & is_good)
            parts.append((cases, [values[code] for code in codes[cases].tolist()]))
            is_good &= ~is_bad
        if name in batched and kinds - failed <= {float}:
            arrays[name] = np.array([0.0 if type(v) in failed else v for v in values])[codes]
        else:
            keyed[name] = column

    def run(values: dict[str, Any], cases: Ints) -> None:
        try:
            numbers = {name: array[cases] for name, array in arrays.items()}
            for name in batched:
                if name not in numbers and type(values[name]) is float:
                    numbers[name] = np.full(len(cases), values[name])
            outcome = body(**(values | numbers))
            if not numbers:  # no argument is batched, or words stood for every number
                outcome = [outcome[0] if batched else outcome] * len(cases)
            parts.append((cases, outcome))
            return
        except InputError as error:
            if len(cases) == 1 or not batched:
                parts.append((cases, [error.with_traceback(None)] * len(cases)))
                return
        half = len(cases) // 2  # halving finds the bad cases and prices the rest
        run(values, cases[:half])
        run(values, cases[half:])

    for values_of_group, cases in _groups(keyed, np.flatnonzero(is_good)):
        run({**fixed, **values_of_group}, cases)
    return _in_order(parts, count)


def _groups(keyed: Mapping[str, Coded], cases: Ints) -> Iterator[tuple[dict[str, Any], Ints]]:
    """The cases that agree in every one of the columns, with their values."""
    if not len(cases):
        return
    if not keyed:
        yield {}, cases
        return
    # Numbers of one or two bytes sort in linear time.
    keys = [
        each.codes[cases].astype(np.min_scalar_type(len(each.values))) for each in keyed.values()
    ]
    order = np.lexsort(keys)
    changes = np.any([np.diff(key[order]) for key in keys], axis=0)
    for group in np.split(cases[order], np.flatnonzero(changes) + 1):
        yield {name: values[codes[group[0]]] for name, (values, codes) in keyed.items()}, group


def _in_order(parts: list[tuple[Ints, Outcomes]], count: int) -> Outcomes:
    """An array, if every part is one."""
    if all(isinstance(outcome, np.ndarray) and outcome.dtype == float for _, outcome in parts):
        figures = np.empty(count)
        for cases, outcome in parts:
            figures[cases] = outcome
        return figures
    results: list[Any] = [None] * count
    for cases, outcome in parts:
        listed = outcome.tolist() if isinstance(outcome, np.ndarray) else list(outcome)
        if len(cases) == count:
            return listed
        for case, result in zip(cases.tolist(), listed, strict=True):
            results[case] = result
    return results
