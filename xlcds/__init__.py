"""Credit default swaps and options on them.

Public: the names here, the functions in `xlcds.udfs`, and the `xlcds` command. Spreads, coupons and
strikes are fractions here (0.01 is 100 bp), and basis points in `xlcds.udfs`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from xlcds.errors import InputError
from xlcds.version import __version__

if TYPE_CHECKING:
    from xlcds.library import *  # noqa: F403

__all__ = ["InputError", "__version__"]


def __getattr__(name: str) -> object:
    """The library loads on first use: the add-in's server must set its paths before numpy loads."""
    if not name.startswith("_") and name not in ("library", "udfs", "cli"):
        library = import_module("xlcds.library")
        if name in library.__all__:
            return getattr(library, name)
    raise AttributeError(f"module 'xlcds' has no attribute '{name}'")
