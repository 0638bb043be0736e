"""Files written whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlcds.errors import InputError


@contextmanager
def replacing(path: Path, argument: str) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only once it is complete and on disk."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".xlcds-", dir=path.parent) as folder:
            scratch = Path(folder) / path.name
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            os.replace(scratch, path)
    except PermissionError:
        raise InputError(
            argument, f"{path} is open in Excel or read-only, and was left as it is; close it"
        ) from None
    except OSError as error:
        raise InputError(
            argument, f"{path} could not be written ({error.strerror}) and was left as it is"
        ) from None


def refuse_overwriting(output: Path, inputs: list[Path], argument: str) -> None:
    for source in inputs:
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(argument, f"{output} is also an input; choose another name")
