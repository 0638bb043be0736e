"""Inert stand-ins for pywin32, so that xlwings' real UDF machinery imports off Windows."""

import sys
from types import SimpleNamespace
from unittest.mock import MagicMock


def load_xlwings():
    """Call before anything imports xlcds.udfs or xlcds.addin.entry, in a process of its own."""
    import xlwings

    if sys.platform != "win32":
        for name in (
            "pythoncom",
            "pywintypes",
            "win32com",
            "win32com.client",
            "xlwings.com_server",
        ):
            sys.modules[name] = MagicMock()
        xlwings._xlwindows = MagicMock(is_range_instance=lambda value: False)
        # Converters ask for an engine's name and blank-cleaning; raw values use neither.
        xlwings.engines.add(xlwings.Engine(impl=SimpleNamespace(name="excel", type="desktop")))
        from xlwings import udfs

        xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    return xlwings.udfs
