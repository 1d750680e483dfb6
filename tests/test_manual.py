"""The examples in the README and the manual do what they say."""

import doctest
import re
import shlex
import shutil

import click
import pytest
from click.testing import CliRunner

from serialss.cli import main
from serialss.planning.outputs import report
from serialss.presentation.parameters import PARAMETERS, written
from serialss.presentation.report.execution import read
from serialss.presentation.report.records import declared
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
def test_commands(command, monkeypatch):
    """Plans are run. Other commands, and the page of a plan, are slow and have their own tests."""
    monkeypatch.setattr(report, "report_page", lambda _: "")
    name, *words = shlex.split(command, comments=True)
    assert main.commands[name].make_context(name, list(words))
    if name == "plan" and "--scheduler" not in words:
        assert CliRunner().invoke(main, [name, *words]).exit_code == 0


def test_make_targets_exist():
    named = set(re.findall(r"(?:^|`)make ([a-z]+)", "".join(TEXT.values()), re.M))
    assert named == set(re.findall(r"^([a-z]+):", (ROOT / "Makefile").read_text(), re.M))


def test_the_table_of_parameters_gives_each_with_its_default_range_and_chapters():
    text = TEXT[ROOT / "docs/experiments.md"]
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*?) \| (.*?) \| .* \|$", text, re.M)
    taken = {p.stem.split("-")[0].lstrip("0") or "0": declared(read(p)) for p in NOTEBOOKS}
    assert rows == [
        (
            name,
            written(each.default),
            "a file" if name.endswith("_file") else each.span,
            ", ".join(chapter for chapter in taken if name in taken[chapter]),
        )
        for name, each in PARAMETERS.items()
    ]


FLAGS = {
    flag
    for command in (main, *main.commands.values())
    for option in command.get_params(click.Context(command))
    for flag in (*option.opts, *option.secondary_opts)
    if flag.startswith("-")
}
OTHER_PROGRAMS = re.compile(r"\b(pip|conda|papermill|jupyter|dask|pytest|make|git|python3?|py) ")


def flags_in(markdown):
    """Whole flags in the code of a page, but for the lines that run some other program."""
    code = re.findall(r"^```.*?^```|`[^`]+`", markdown.replace("\\\n", " "), re.M | re.S)
    lines = [line for part in code for line in part.splitlines() if not OTHER_PROGRAMS.search(line)]
    return set(re.findall(r"(?<![\w-])(?:--[a-z]+(?:-[a-z]+)*|-[a-z])(?![\w-])", "\n".join(lines)))


def test_a_flag_counts_only_when_it_is_whole_and_in_code():
    page = "`--forecast-file F`, --out, `a-p`, `pip --user`\n```sh\nserialss plan --json -p\n```"
    assert flags_in(page) == {"--forecast-file", "--json", "-p"}


def undescribed(name, texts):
    """A command's options that are on no page which describes it."""
    listed = set().union(*(flags_in(text) for text in texts if f"serialss {name}" in text))
    options = [p for p in main.commands[name].params if isinstance(p, click.Option)]
    return [option.opts[0] for option in options if not listed & set(option.opts)]


def invented(text):
    """A page's flags that belong to no command, nor to a benchmark that the page names."""
    scripts = [path for path in ROOT.glob("benchmarks/*.py") if path.name in text]
    theirs = re.findall(r'"(--[a-z-]+)"', "".join(path.read_text("utf-8") for path in scripts))
    return flags_in(text) - FLAGS - set(theirs)


@pytest.mark.parametrize("name", main.commands)
def test_every_option_is_on_a_page_that_describes_its_command(name):
    assert undescribed(name, TEXT.values()) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_flag_in_the_manual_exists(page):
    assert invented(TEXT[page]) == set()


@pytest.mark.parametrize("flag", ["--forecast", "--items", "--sd", "--where"])
def test_those_two_tests_fail_when_a_flag_is_misspelt_as_a_longer_one(flag):
    texts = [re.sub(rf"{flag}(?![\w-])", f"{flag}s", text) for text in TEXT.values()]
    assert undescribed("plan", texts) == [flag]
    assert set().union(*map(invented, texts)) == {f"{flag}s"}


def test_every_flag_that_the_package_names_exists():
    code = "".join(path.read_text("utf-8") for path in ROOT.glob("serialss/planning/**/*.py"))
    named = set(re.findall(r"(?<=[ \"'(`])--[a-z]+(?:-[a-z]+)*(?![\w{-])", code))
    assert "--decimal" in named and named - FLAGS == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", TEXT[page])
    assert [link for link in links if not (page.parent / link).exists()] == []
