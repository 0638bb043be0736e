"""Names that may be another spelling of one name."""

from collections.abc import Collection
from difflib import get_close_matches

from xlcds.desk.marks.credits import CreditKey

_LIKENESS = 0.75  # one letter wrong in four


def named_alike(credit: CreditKey, among: Collection[CreditKey], most: int = 1) -> set[CreditKey]:
    """Single names with more or fewer words, and the `most` that are spelt most nearly alike."""
    names = sorted({each.names[0] for each in among if each.names and not each.is_index})
    own = credit.names[0]
    near = {name for name in names if own.startswith(f"{name} ") or name.startswith(f"{own} ")}
    near.update(get_close_matches(own, names, most, _LIKENESS))
    return {each for each in among if near.intersection(each.names[:1])}
