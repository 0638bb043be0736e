"""The program that the add-in starts: `python -m xlcds.addin.server CLSID RESTARTS`."""

import os
import sys
from pathlib import Path


def main(clsid: str) -> None:
    os.chdir(sys.prefix)  # Excel's own folder is often a workbook's
    conda_libraries = Path(sys.prefix, "Library", "bin")
    if conda_libraries.is_dir():  # what activating the environment would have done
        os.environ["PATH"] = f"{conda_libraries}{os.pathsep}{os.environ.get('PATH', '')}"
    import xlwings

    xlwings.serve(clsid)


if __name__ == "__main__":
    main(sys.argv[1])
