"""The readers and checks that the models' parameters and arguments share."""

import math
from typing import Any

import numpy as np

from xlcds.checks import as_array, as_floats, as_number, as_whole, require_not_negative
from xlcds.errors import InputError
from xlcds.numerics import Floats, read_only


def as_size(value: object, argument: str) -> float:
    """A number that cannot be negative, such as a vol or a strike."""
    size = as_number(value, argument)
    require_not_negative(size, argument)
    return size


def as_sizes(values: object, argument: str) -> Floats:
    """A row of them. It is writable, as are the arrays that the kernels are compiled for."""
    row = as_array(values, argument)
    if row.ndim == 1 and row.size and 0 <= row.min() <= row.max() < math.inf:
        return row.copy()  # the checks that name the fault take as long as a closed-form price
    sizes = as_floats(values, argument).copy()
    require_not_negative(sizes, argument)
    return sizes


def as_count(value: object, argument: str, least: int = 1) -> int:
    count = as_whole(value, argument)
    if count < least:
        raise InputError(argument, f"{count} is too low; give {least} or more")
    return count


def as_tuple(values: object, argument: str) -> tuple[float, ...]:
    """None, one or several numbers, as a model can hold them and still be a cache's key."""
    row = as_array(values, argument)
    return tuple(as_floats(row, argument).tolist()) if row.size else ()


def refuse_negative(values: Floats, argument: str) -> None:
    """As `require_not_negative`, but NaN passes: it stands for a figure that was not found."""
    if (negative := values[values < 0]).size:
        require_not_negative(negative, argument)


def require_between(value: float, low: float, high: float, argument: str) -> None:
    if not low <= value <= high:
        raise InputError(argument, f"{value:g} is out of range; give {low:g} to {high:g}")


def freeze_arrays(frozen: Any) -> None:
    """In `__post_init__`, make each field that is an array a read-only view."""
    fields = vars(frozen)
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            fields[name] = read_only(value)
