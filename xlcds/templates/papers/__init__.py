"""The papers' tables beside our live formulas.

Each module here has `sheets() -> list[Sheet]`, written as in `templates.cds_pricer`;
`templates.writer.build` turns those into a file.
"""

from xlcds.templates.collect import sheets_in
from xlcds.templates.sheet import Sheet


def sheets() -> list[Sheet]:
    return sheets_in(__name__)
