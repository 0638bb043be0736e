import pytest
from hypothesis import settings

from tests.support import NO_OUTSIDE_DATA
from xlcds.warm_up import compile_from_now

compile_from_now()  # test_warm_up.py holds the first calls, in Python, to the same bits
pytest.register_assert_rewrite("tests.models.contract")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_terminal_summary(terminalreporter):
    """A green run must not pass for one that was held against other people's figures."""
    skipped = terminalreporter.stats.get("skipped", ())
    if count := sum(NO_OUTSIDE_DATA in str(report.longrepr) for report in skipped):
        terminalreporter.section("outside data not checked", yellow=True, bold=True)
        terminalreporter.line(
            f"Tests skipped for want of outside data: {count}. To run them, set XLCDS_TEST_DATA; "
            "docs/validation.md says what the data is and where it comes from."
        )
