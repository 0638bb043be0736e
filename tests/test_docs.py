"""The manual's commands, code and links work as written."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from tests.support import xlcds

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUNNABLE = [ROOT / "README.md", ROOT / "docs" / "models" / "levy.md"]
RUNNABLE.append(ROOT / "docs" / "models" / "README.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^#):]+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_python_examples_run(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    for block in blocks:
        exec(block, {})


def test_the_python_page_prints_what_it_shows():
    outcome = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False)
    assert outcome.attempted > 20
    assert outcome.failed == 0


def test_the_readmes_commands_run(tmp_path, monkeypatch):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    xlcds("templates", tmp_path)
    monkeypatch.chdir(tmp_path)
    commands = [
        shlex.split(line) for line in re.findall(r"^xlcds ((?:calc|check|marks) .*)", readme, re.M)
    ]
    commands += [["calc", formula] for formula in re.findall(r"^=CDS_.*", readme, re.M)]
    # The example run has a planted mistake, which is what a status of 1 reports.
    assert [xlcds(*command).status for command in commands] == [0, 0, 1, 0, 0, 0, 0]


def test_the_readme_shows_what_marks_prints(tmp_path, monkeypatch):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    xlcds("templates", tmp_path)
    monkeypatch.chdir(tmp_path)
    printed = xlcds(*shlex.split(re.search(r"^xlcds (marks .*)", readme, re.M)[1])).text
    assert printed.endswith(re.search(r"```\n(Trades, .*?)```", readme, re.DOTALL)[1])
