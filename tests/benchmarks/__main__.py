"""python -m tests.benchmarks [AREA ...]: print the manual's two tables, and then the targets."""

import importlib
import sys
from pathlib import Path

from tests.benchmarks.harness import Race, Target, Timing


def rounded(number, digits=2):
    return f"{float(f'{number:.{digits}g}'):,g}"


def shown(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size or unit == "us":
            return f"{rounded(seconds / size, 3)} {unit}"


def race_cells(row):
    times = shown(row.ours), shown(row.peer), rounded(row.peer / row.ours)
    return row.case, *times, row.gap, row.kept, row.peer_kept


def timing_cells(row):
    return row.case, shown(row.seconds), f"{row.peak / 1e6:,.0f} MB" if row.peak else "", row.error


def target_cells(row):
    limit = f"{'at least' if row.higher else 'at most'} {row.limit:,g} {row.unit}"
    return row.case, rounded(row.measured, 3), limit, "yes" if row.is_met else "**no**"


TABLES = {
    Race: (
        "| Work | xlcds | QuantLib | Ratio | Largest gap | xlcds keeps | QuantLib keeps |\n"
        "|---|--:|--:|--:|---|---|---|",
        race_cells,
    ),
    Timing: ("| Work | Time | Peak memory | Error |\n|---|--:|--:|---|", timing_cells),
    Target: ("| Work | Measured | Target | Met |\n|---|--:|---|---|", target_cells),
}

areas = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*"))
if unknown := set(sys.argv[1:]) - set(areas):
    sys.exit(f"{', '.join(unknown)}: no such area; choose from {', '.join(areas)}")
rows = []
for area in sys.argv[1:] or areas:
    print(f"Timing {area}", file=sys.stderr)
    rows += importlib.import_module(f"tests.benchmarks.bench_{area}").run()
for kind, (header, cells) in TABLES.items():
    if lines := [f"| {' | '.join(cells(row))} |" for row in rows if type(row) is kind]:
        print(header, *lines, "", sep="\n")
