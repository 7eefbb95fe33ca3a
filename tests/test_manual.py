"""Runs the examples in the README and the manual, page by page and in order.

- A block whose opening line names a file is written to that file.
- The `python` blocks of a page share a namespace. A `text` block straight after one is all that it prints.
- A `console` block's commands must succeed, and print the block's other lines.

`gui/test_tutorial.py` follows the tutorial's steps in the window.
"""

import logging
import re
import shlex
from pathlib import Path

import pytest

import cep2p
from cep2p.cli.main import main
from support.elements import CATALOGUES
from support.manual import DOCS, PAGES, ROOT, blocks, prose

PAGES_WITH_EXAMPLES = [
    page for page in PAGES if any(each.language in ("python", "console") for each in blocks(page))
]


def run_commands(session, capfd):
    before_the_first, *commands = session.split("$ cep2p ")
    assert not before_the_first, "a console block must begin with a cep2p command"
    for command, *expected in map(str.splitlines, commands):
        assert main(shlex.split(command)) == 0, command
        printed = capfd.readouterr().out.splitlines()
        assert [line for line in expected if line not in printed] == [], command


@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("catalogue.tle").write_text(CATALOGUES["tle"])
    namespace = {}
    examples = blocks(page)
    for block, following in zip(examples, [*examples[1:], None], strict=True):
        if block.file_name:
            Path(block.file_name).write_text(block.body, "utf-8")
        elif block.language == "python":
            exec(block.body, namespace)
            printed = capfd.readouterr().out
            if following and following.language == "text":
                assert printed.splitlines() == following.body.splitlines()
        elif block.language == "console":
            run_commands(block.body, capfd)


def anchors(page):
    """As GitHub makes them: a heading in lower case, without its punctuation, and with hyphens for spaces."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def links(page):
    """The file and the anchor of each link or picture that is not on the web."""
    for target, anchor in re.findall(r"\]\(([^)#:\s]*)#?([^):\s]*)\)", prose(page)):
        yield (page.parent / target if target else page), anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        if anchor:
            assert anchor in anchors(target), target.name


def test_the_readme_leads_to_every_page():
    readme = ROOT / "README.md"
    linked = {target for target, _ in links(readme)}
    assert set(PAGES) - linked == {readme}


def test_the_public_api_is_the_one_that_is_listed():
    table = (DOCS / "command-line.md").read_text("utf-8").split("| Name | Purpose |")[1]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))
    assert sorted(listed) == sorted(cep2p.__all__)


def test_the_account_of_c1s_proof_is_what_the_search_logs(caplog):
    with caplog.at_level(logging.DEBUG, "cep2p"):
        cep2p.solve(cep2p.load("c1"))
    steps = re.findall(r"(\w+) [^:\n]*: plan ([\d.]+) kg, bound ([\d.]+) kg", caplog.text)
    (_, _, first_bound), (_, last_plan, last_bound) = steps[0], steps[-1]
    assert re.fullmatch("Heuristic (Exact )+", "".join(re.findall(r"(\w+ )pricing:", caplog.text)))
    assert not re.search("Dive|Integer solve| [1-9]\\d* cuts", caplog.text)
    assert float(first_bound) == pytest.approx(17.047, abs=1e-3)
    assert float(last_plan) == float(last_bound) == pytest.approx(18.386, abs=1e-3)
