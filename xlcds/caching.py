"""Caches that are bounded in bytes: a count of entries says little when they hold arrays."""

import sys
import threading
from collections.abc import Callable
from datetime import date
from enum import Enum
from functools import lru_cache, wraps
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., object])

MEGABYTE = 2**20
_ENTRY = 200  # a key's tuple and its slot in the table
_HEADER = 128  # an array or an instance, before its contents
_SCALAR = 32
_SCALARS = frozenset({float, int, bool, date, type(None), np.float64})
_SEQUENCES = (tuple, list, set, frozenset)
_SHARED = (Enum, type, FunctionType, ModuleType)


def cached(
    *, megabytes: float, typed: bool = False, weigh: Callable[..., int] | None = None
) -> Callable[[Function], Function]:
    """As `lru_cache`, but emptied when its arguments and results would pass `megabytes`.

    Emptying it whole leaves a hit to `lru_cache`'s own C code, with no lock and no bookkeeping.
    An entry that is larger than the limit by itself is kept until the next miss.
    `weigh(result, *arguments)` gives an entry's bytes, where a walk would slow a miss.
    """

    def decorate(function: Function) -> Function:
        held, lock = 0, threading.Lock()

        @lru_cache(maxsize=None, typed=typed)
        @wraps(function)
        def remembered(*arguments: Any, **keywords: Any) -> Any:
            nonlocal held
            result = function(*arguments, **keywords)
            entry = [result, *arguments, *keywords.values()]
            size = _ENTRY + (weigh(*entry) if weigh else bytes_in(entry))
            with lock:
                held += size
                if held > megabytes * MEGABYTE:
                    remembered.cache_clear()
                    held = size
            return result

        return cast(Function, remembered)

    return decorate


def bytes_in(value: object) -> int:
    """About what a value keeps alive, through containers, attributes and the bases of views.

    A value that is weighed often can save the walk by stating its own `nbytes`.
    """
    size, seen = 0, set()
    waiting: list[Any] = [value]
    for each in waiting:  # the list grows as it is walked
        if type(each) in _SCALARS:
            size += _SCALAR
        elif id(each) not in seen:
            seen.add(id(each))
            size += _HEADER
            if type(each) is np.ndarray and type(each.base) is np.ndarray:
                waiting.append(each.base)
            elif hasattr(each, "nbytes") and not isinstance(each, type):
                size += each.nbytes
            elif isinstance(each, _SEQUENCES):
                size += 8 * len(each)
                if _SCALARS.issuperset(map(type, each)):
                    size += _SCALAR * len(each)
                else:
                    waiting += each
            elif isinstance(each, _SHARED):
                continue
            elif isinstance(each, dict):
                waiting += (list(each), list(each.values()))
            elif hasattr(each, "__dict__"):
                waiting += vars(each).values()
            else:
                size += sys.getsizeof(each)
    return size
