"""Workbooks whose sheets are the modules of a package."""

import importlib
import pkgutil

from xlcds.templates.sheet import Sheet


def sheets_in(package: str) -> list[Sheet]:
    """What `sheets()` returns in each of the package's modules, in order of module name."""
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__)
    found = (importlib.import_module(f"{package}.{module.name}") for module in modules)
    return [sheet for module in found if hasattr(module, "sheets") for sheet in module.sheets()]
