"""A book revalued under every scenario, part by part, and summed in one order."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress

from xlcds.desk.marks.book import Book, Inputs
from xlcds.desk.marks.doubts import doubts_of
from xlcds.desk.marks.matching import NameMarket
from xlcds.desk.marks.readings import summary
from xlcds.desk.marks.scenarios import Shock, require_applicable
from xlcds.desk.marks.sign_off import to_look_at
from xlcds.desk.marks.valuation import Marks
from xlcds.desk.scenarios.history import History, Note, read_levels
from xlcds.desk.scenarios.moves import MoveRules, replay
from xlcds.desk.scenarios.parts import parts_of
from xlcds.desk.scenarios.results import LEFT_OUT, ScenarioRisk, pnl_table, risk_of
from xlcds.desk.scenarios.tasks import Outcome, Scenarios, tasks_of
from xlcds.desk.scenarios.workers import Workers
from xlcds.tables.cells import Cell

Progress = Callable[[str, float], None]
"""It is called with what is being done, and the share of that which is done."""


@dataclass(frozen=True)
class Plan:
    """The scenarios, the columns that label them, and the notes on how they were made."""

    scenarios: Scenarios
    labels: Mapping[str, Sequence[Cell]]
    notes: list[Note] = field(default_factory=list)


def plan_of_shifts(book: Book, shifts: Mapping[str, list[Shock]], argument: str) -> Plan:
    require_applicable(book, [shock for shocks in shifts.values() for shock in shocks], argument)
    by_name: list[dict[str, list[Shock]]] = [{} for _ in shifts]
    for own, shocks in zip(by_name, shifts.values(), strict=True):
        for shock in shocks:
            own.setdefault(shock.name, []).append(shock)
    return Plan(Scenarios(by_name), {"Scenario": list(shifts)})


def plan_of_history(
    book: Book, today: Marks, inputs: Inputs, history: History, rules: MoveRules, workers: Workers
) -> Plan:
    held = dict.fromkeys(compress(book.markets, today.marked))
    markets = [market for market in held if isinstance(market, NameMarket)]
    levels, notes = read_levels(history, inputs["quotes"], markets, workers)
    starts, ends, spreads, more = replay(levels, markets, book.clock, rules, history.context)
    labels = {"Scenario": ends, "From": starts}
    return Plan(Scenarios([{}] * len(ends), spreads), labels, notes + more)


def notes_on(book: Book, today: Marks, inputs: Inputs) -> Iterator[Note]:
    """What the day's report would say of the book."""
    for line in summary(inputs):
        source, _, detail = line.partition(", ")
        yield "Reading", source.lower(), detail
    for kind, item, _, why in to_look_at(book, today, doubts_of(book, today), None, 0.0, None):
        yield str(kind), item, str(why)


def run(
    book: Book,
    today: Marks,
    plan: Plan,
    confidences: Sequence[float],
    workers: Workers,
    progress: Progress,
) -> ScenarioRisk:
    held, count = Counter(today.currencies), len(plan.scenarios)
    currencies, doing = sorted(held), f"Revaluing under {count:,} scenarios"
    progress(doing, 0.0)
    spans, tasks = tasks_of(parts_of(book, today), plan.scenarios, currencies)
    total = Outcome.of_nothing(count, len(currencies))
    for done, (span, outcome) in enumerate(zip(spans, workers.in_order(tasks), strict=True), 1):
        total.add(outcome, span)
        progress(doing, done / len(spans))
    notes = list(plan.notes)
    for name, (failed, why) in total.failures.items():
        first = plan.labels["Scenario"][min(failed)]
        notes.append((LEFT_OUT, name, f"of {len(failed):,} scenarios, first {first}: {why}"))
    marked = Counter(compress(today.currencies, today.marked))
    counts = [marked[each] for each in currencies] + [marked.total()] * bool(book.fx)
    pnl = pnl_table(plan.labels, total, held, book.fx)
    return risk_of(pnl, counts, confidences, notes, is_history="From" in plan.labels)
