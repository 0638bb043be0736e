"""A declared function as a plain Python callable, and as xlwings sees it."""

import inspect
from collections.abc import Callable
from typing import Any

from xlcds.excel.registry import WorksheetFunction


def as_udf(function: WorksheetFunction) -> Callable[..., Any]:
    """Takes cells by position or by name."""
    names = [each.name for each in function.arguments]
    signature = inspect.Signature(
        [
            inspect.Parameter(
                each.name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=None if each.optional else inspect.Parameter.empty,
            )
            for each in function.arguments
        ]
    )

    def udf(*cells, **named):  # type: ignore[no-untyped-def]  # xlwings reads hints as converters
        if named:
            given = signature.bind(*cells, **named).arguments
            return function([given.get(name) for name in names])
        return function(cells)

    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__, udf.__module__ = function.summary, "xlcds.udfs"
    udf.__signature__ = signature  # type: ignore[attr-defined]
    return udf
