"""The examples in the README and the manual do what they say."""

import doctest
import re
import shlex
import shutil

import pytest
from click.testing import CliRunner

from serialss.cli import main
from serialss.presentation.report import execution, parameters
from tests.support.programs import NOTEBOOKS, ROOT

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page: page.read_text(encoding="utf-8") for page in PAGES}


def blocks(*languages):
    pattern = re.compile(rf"^```(?:{'|'.join(languages)})\n(.*?)^```", re.M | re.S)
    found = {
        page.name: "".join(pattern.findall(text))
        for page, text in TEXT.items()
        if pattern.search(text)
    }
    assert found
    return found


def commands():
    lines = "".join(blocks("sh", "bat").values()).replace("\\\n", " ")
    return sorted(set(re.findall(r"^(?:\.venv\\Scripts\\)?serialss (.*)", lines, re.M)))


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", blocks("pycon"))
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest(blocks("pycon")[page], {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("page", blocks("console"))
def test_transcripts(page):
    command, *shown = blocks("console")[page].splitlines()
    result = CliRunner().invoke(main, shlex.split(command.removeprefix("$ serialss")))
    assert result.exit_code == 0
    assert set(shown) - set(result.stdout.splitlines()) <= {"  ..."}


@pytest.mark.parametrize("command", commands())
def test_commands(command):
    """Plans are run. The slow commands, which other tests run, have their options parsed."""
    name, *words = shlex.split(command, comments=True)
    assert main.commands[name].make_context(name, list(words))
    if name == "plan" and "--scheduler" not in words:
        assert CliRunner().invoke(main, [name, *words]).exit_code == 0


def test_make_targets_and_parameters_exist():
    named = set(re.findall(r"(?:^|`)make ([a-z]+)", "".join(TEXT.values()), re.M))
    assert named == set(re.findall(r"^([a-z]+):", (ROOT / "Makefile").read_text(), re.M))
    declared = {name for path in NOTEBOOKS for name in parameters.declared(execution.read(path))}
    assert [
        name for name in declared if f"`{name}`" not in TEXT[ROOT / "docs/command-line.md"]
    ] == []


def test_every_option_is_in_the_manual():
    flags = {flag for c in main.commands.values() for p in c.params for flag in p.opts[:1]}
    manual = "".join(TEXT.values())
    assert [flag for flag in flags if flag[0] == "-" and flag not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", TEXT[page])
    assert [link for link in links if not (page.parent / link).exists()] == []
