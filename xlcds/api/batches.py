"""Running a function over many cases: in batches where it can, and with an error a bad case."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from xlcds.errors import InputError
from xlcds.numerics import Ints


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
    columns: Mapping[str, list[Any]],
    batched: Collection[str],
) -> list[Any]:
    """A result or an InputError a case. Cases that differ only in batched numbers run as one."""
    count = len(next(iter(columns.values())))
    results: list[Any] = [None] * count
    arrays = {
        name: np.full(count, fixed[name]) for name in batched if type(fixed.get(name)) is float
    }
    keyed: dict[str, list[Any]] = {}
    for name, column in columns.items():
        kinds = set(map(type, column))
        failed = {kind for kind in kinds if issubclass(kind, InputError)}
        if failed:
            for case, value in enumerate(column):
                if results[case] is None and type(value) in failed:
                    results[case] = value
        if name in batched and kinds - failed <= {float}:
            arrays[name] = np.array(
                [0.0 if type(v) in failed else v for v in column] if failed else column
            )
        else:
            keyed[name] = column

    def run(values: dict[str, Any], cases: Ints) -> list[Any]:
        try:
            if not batched:
                return [body(**values)] * len(cases)
            numbers = {name: array[cases] for name, array in arrays.items()}
            for name in batched:
                if name not in numbers and type(values[name]) is float:
                    numbers[name] = np.full(len(cases), values[name])
            outcome = body(**(values | numbers))
            if not numbers:  # words stood for every number, so the cases are all one
                return [outcome[0]] * len(cases)
            return outcome.tolist() if isinstance(outcome, np.ndarray) else list(outcome)
        except InputError as error:
            if len(cases) == 1 or not batched:
                return [error.with_traceback(None)] * len(cases)
        half = len(cases) // 2  # halving finds the bad cases and prices the rest
        return run(values, cases[:half]) + run(values, cases[half:])

    if not keyed and results.count(None) == count:
        return run(dict(fixed), np.arange(count))
    groups: dict[tuple[Any, ...], list[int]] = {}
    for case, key in enumerate(zip(*keyed.values(), strict=True) if keyed else [()] * count):
        if results[case] is None:
            groups.setdefault(key, []).append(case)
    for key, cases in groups.items():
        outcomes = run({**fixed, **dict(zip(keyed, key, strict=True))}, np.array(cases))
        for case, outcome in zip(cases, outcomes, strict=True):
            results[case] = outcome
    return results
