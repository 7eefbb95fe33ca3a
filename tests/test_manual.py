"""Runs the examples in the README and the manual.

A `console` block's commands must succeed and print its other lines. A block whose opening names a file
is written to that file first.
"""

import re
import shlex
from pathlib import Path

import pytest

import cep2p
from cep2p.cli.main import main
from support.elements import CATALOGUES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [each for each in PAGES if blocks(each)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("catalogue.tle").write_text(CATALOGUES["tle"])
    ran = 0
    for language, name, body in blocks(page):
        if name:
            Path(name).write_text(body, "utf-8")
        elif language == "python":
            exec(body, {})
        elif language == "console":
            for command, *expected in (each.splitlines() for each in body.split("$ cep2p ")[1:]):
                assert main(shlex.split(command)) == 0, command
                printed = capfd.readouterr().out.splitlines()
                assert [line for line in expected if line not in printed] == [], command
                ran += 1
    assert ran


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#:]+)#?([^):]*)\)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
                assert anchor in [each.lower().replace(" ", "-") for each in headings], (page.name, anchor)


def test_the_public_api_is_the_one_that_is_listed():
    table = (ROOT / "docs" / "command-line.md").read_text("utf-8").split("| Name | Purpose |")[1]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))
    assert sorted(listed) == sorted(cep2p.__all__)
