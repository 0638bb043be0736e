"""python -m tests.benchmarks [AREA ...]: print the benchmark table as Markdown."""

import importlib
import sys
from pathlib import Path


def rounded(number):
    return f"{float(f'{number:.3g}'):g}"


def shown(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size or unit == "us":
            return f"{rounded(seconds / size)} {unit}"


print("| Case | xlcds | Peer | Peer's time | Ratio | Target | Met |\n|---|--:|---|--:|--:|---|---|")
for path in sorted(Path(__file__).parent.glob("bench_*.py")):
    if sys.argv[1:] and path.stem.removeprefix("bench_") not in sys.argv[1:]:
        continue
    for row in importlib.import_module(f"tests.benchmarks.{path.stem}").run():
        ratio = (
            f"{rounded(row.peer / row.ours)}x"
            if row.peer >= row.ours
            else f"1/{rounded(row.ours / row.peer)}"
        )
        cells = [row.case, shown(row.ours), row.peer_name, shown(row.peer), ratio, row.target]
        print("|", " | ".join(cells), "| yes |" if row.met else "| **no** |", flush=True)
