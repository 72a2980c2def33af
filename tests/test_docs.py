"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


SESSIONS = [
    session.split("\n", 1)
    for page in ("README.md", "docs/planning.md", "docs/remedies.md")
    for block in re.findall(r"```console\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    for session in re.split(r"^\$ offconn ", block, flags=re.MULTILINE)[1:]
]


@pytest.mark.parametrize("page", ["engine.md", "library.md"])
def test_the_library_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT / "docs/examples")
    failed, attempted = doctest.testfile(str(ROOT / "docs" / page), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(("command", "output"), SESSIONS, ids=[command for command, _ in SESSIONS])
def test_the_commands_print_what_the_manual_shows(offconn, monkeypatch, command, output):
    monkeypatch.chdir(ROOT / "docs/examples")
    assert offconn(*shlex.split(command)).stdout.strip() == output.strip()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), (path, anchor)
