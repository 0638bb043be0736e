"""python -m tests.benchmarks [AREA ...]: print the benchmark table as Markdown."""

import importlib
import sys
from pathlib import Path


def shown(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size or unit == "us":
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"


print("| Case | xlcds | Peer | Peer's time | Ratio | Target | Met |\n|---|--:|---|--:|--:|---|---|")
for path in sorted(Path(__file__).parent.glob("bench_*.py")):
    if sys.argv[1:] and path.stem.removeprefix("bench_") not in sys.argv[1:]:
        continue
    for row in importlib.import_module(f"tests.benchmarks.{path.stem}").run():
        ratio = f"{float(f'{row.peer / row.ours:.3g}'):g}x"
        cells = [row.case, shown(row.ours), row.peer_name, shown(row.peer), ratio, row.target]
        print("|", " | ".join(cells), "| yes |" if row.met else "| **no** |", flush=True)
