"""The examples of the manual run, and its links lead somewhere."""

import re
import shlex

import pytest

import modc
from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if "```mod" in page.read_text()], ids=lambda page: page.name)
def test_examples_run(page, write, cli):
    text = page.read_text()
    own = [name for name in re.findall(r"(?:modc \w+ |`)(\w+\.mod)", text) if name not in modc.models()]
    name = next(iter(own), "example.mod")
    for language, code in BLOCK.findall(text):
        if language == "mod":
            assert modc.run(write(code, name)).steps
        elif language == "matlab":
            write(code, "main.m")
        elif language == "python":
            exec(code, {})
        for line in code.splitlines() if language == "sh" else ():
            if line.startswith("modc ") and (name in line or "main.m" in line):
                assert cli(*shlex.split(line)[1:])[0] == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w/.]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / target).exists()
        assert not anchor or re.search(
            rf"^#+ {anchor.replace('-', ' ')}$", (page.parent / target).read_text(), re.M | re.I
        )


def test_the_page_on_options_is_what_the_tables_say(cli):
    """After a change, write it anew: `modc help --markdown > docs/options.md`."""
    assert (ROOT / "docs/options.md").read_text(encoding="utf-8") == cli("help", "--markdown")[1]
