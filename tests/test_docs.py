"""Runs each page's examples in order, in an empty folder.

A `pycon` block is a doctest, a `python` block a script, and an `sh` block holds `anneal` commands.
A `console` block holds slow commands, perhaps after a `$` and with their output. They run with
short budgets in the README and the tutorial, and are only parsed elsewhere.
A block whose first line is a comment with a file name (`# run.toml`) is saved under that name.
"""

import doctest
import re
import shlex
import textwrap
from pathlib import Path

import pytest

from anneal._settings.settings import SETTINGS
from anneal.cli import group

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def name(page):
    return str(page.relative_to(ROOT))


def commands(text):
    lines = [line.removeprefix("$ ") for line in text.replace("\\\n", " ").splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("anneal ")]


def shortened(words):
    """A flag that is given again replaces the first."""
    short = {"run": ["--time", 5, "--check", 2], "floor": ["--time", 2], "report": ["--time", 1]}
    short["compare"] = short["floor"]
    rates = [word for flag in ("--fer", "--ber") if flag in words for word in (flag, 1e-4)]
    return words + short.get(words[0], []) + rates


def parsed(words):
    """Raises if a flag is unknown, is missing or has a bad value."""
    return group.get_command(None, words[0]).make_context(words[0], words[1:]).params


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_slow_commands_are_well_formed(page):
    for text in (text for kind, text in blocks(page) if kind == "console"):
        assert commands(text) and all(parsed(words) for words in commands(text))


@pytest.mark.parametrize("command", group.list_commands(None))
def test_help_ends_with_an_example(command, cli):
    flags, examples = re.split(r"\nExamples?:\n", cli(command, "--help").out)
    examples = commands(textwrap.dedent(examples))
    assert examples and all(words[0] == command and parsed(words) for words in examples)
    assert max(section.count("\n  -") for section in flags.split("\n\n")) <= 18


@pytest.mark.parametrize("command", ["run", "study"])
def test_the_help_of_a_run_fits_in_80_lines_and_the_reference_has_every_setting(command, cli):
    shown = cli(command, "--help").out
    assert len(shown.splitlines()) <= 80 and "--iterations=50" in shown
    reference = (ROOT / "docs/run-files.md").read_text(encoding="utf-8")
    assert [each.key for each in SETTINGS.values() if f"`{each.key}`" not in reference] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"pycon", "python", "sh"} & dict(blocks(page)).keys()]
    + [ROOT / "docs/tutorial.md"],
    ids=name,
)
def test_examples_work_as_written(page, cli, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, text in blocks(page):
        if saved := re.match(r"# (\w+\.\w+)\n", text):
            Path(saved[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(text, names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, name(page), None, 0)
            runner = doctest.DocTestRunner(
                optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            )
            assert not runner.run(test, clear_globs=False).failed, capsys.readouterr().out
            names = test.globs
        elif kind == "sh" or (kind == "console" and page.stem in ("README", "tutorial")):
            assert commands(text)
            for words in commands(text):
                outcome = cli(*(words if kind == "sh" else shortened(words)))
                assert outcome.status == 0, (words, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!http)([^)#]+)", re.sub(r"`[^`\n]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []
