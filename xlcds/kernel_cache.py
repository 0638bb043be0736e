"""Compiled kernels on disk, never stale, and never a reason to fail.

numba builds the kernels that one calls, and the constants that it reads, into its machine code,
yet watches only its own file. Here its files are named after a hash of all that goes into it.
"""

import hashlib
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}"
_FILE_NAME = re.compile(r"(\w+)\.(\w+)-(\w+)\.(py\d+).*\.nb[ic]")


class KernelCache(NullCache):  # type: ignore[misc]
    """What numba asks of a cache. With no writable folder, each process compiles for itself."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self._source = Path(function.__code__.co_filename)

    @property
    def cache_path(self) -> str | None:
        return None if self._files is None else str(self._files.cache_path)

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(OSError):
            if code := self._files and self._files.load_overload(signature, context):
                return code
        logging.getLogger(__name__).info("Compiling %s", self._function.__name__)
        return None

    def save_overload(self, signature: object, code: object) -> None:
        if self._files is not None:
            with suppress(OSError):  # a full disk, or another process at the same files
                self._files.save_overload(signature, code)
                for path in filter(self._is_stale, Path(self._files.cache_path).iterdir()):
                    path.unlink(missing_ok=True)

    @cached_property
    def _stamp(self) -> str:
        """Taken at the first call, when all that the kernel names has been defined."""
        parts = [OPTIONS, *_ingredients(self._function, set())]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]

    @cached_property
    def _files(self) -> Any:
        try:
            files = FunctionCache(self._function)
        except RuntimeError:  # how numba says that it found no folder to write to
            return None
        name = f"{self._source.stem}.{self._function.__name__}-{self._stamp}.{_PYTHON}"
        files._cache_file = IndexDataCacheFile(files.cache_path, name, self._stamp)
        return files

    def _is_stale(self, path: Path) -> bool:
        """Of an earlier form of this kernel, or of a kernel or a module that is gone."""
        if not (named := _FILE_NAME.fullmatch(path.name)):
            return False
        module, kernel, stamp, python = named.groups()
        if module != self._source.stem:
            return not self._source.with_stem(module).exists()
        if kernel != self._function.__name__:
            return kernel not in self._function.__globals__
        return python == _PYTHON and stamp != self._stamp


def has_folder(kernel: Any) -> bool:
    return kernel._cache.cache_path is not None


def _ingredients(value: Any, seen: set[int]) -> Iterator[object]:
    """All that decides a kernel's machine code, in forms that print alike in every process."""
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType | type):
        if id(value) in seen:
            return
        seen.add(id(value))
    parts: list[Any] = []
    if isinstance(value, FunctionType):
        parts = [value.__code__, value.__defaults__, *value.__annotations__.values()]
        parts += _globals_read(value)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        parts = list(value.co_consts)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        parts = list(value)
    elif isinstance(value, type) and issubclass(value, Enum):
        yield list(value)
    elif isinstance(value, type) and issubclass(value, tuple):  # its fields are read by position
        yield value, getattr(value, "_fields", None)
        parts = list(getattr(value, "__annotations__", {}).values())
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, int | float | complex | str | frozenset | np.generic | np.dtype | None):
        yield value
    else:
        yield getattr(value, "__name__", None)
    for part in parts:
        yield from _ingredients(part, seen)


def _globals_read(function: FunctionType) -> list[object]:
    """Those of its own module, and those that it reaches as `module.name` in its own package."""
    names, package = _names_in(function.__code__), function.__module__.partition(".")[0]
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    modules: set[ModuleType] = set()
    for value in values:  # the list grows as it is walked, for `package.module.name`
        is_ours = isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package
        if is_ours and value not in modules:
            modules.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return values


def _names_in(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]
