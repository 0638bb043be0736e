"""Credit default swaps and options on them. The names here, and `xlcds.udfs`, are public."""

from xlcds.errors import InputError
from xlcds.version import __version__

__all__ = ["InputError", "__version__"]
