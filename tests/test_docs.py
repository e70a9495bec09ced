"""The manual's examples run, in `sh` and `python` blocks. An `output` block is what the one before it prints.

In it, `...` stands for what varies. An example that shows its output gets its full time limit, so it should
show what is proved or not searched for. `console` blocks are not run.
"""

import re
import shlex
from dataclasses import fields

import pytest
import typer

import cpsched
from cpsched.cli.app import app
from tests.cli.support import ROOT, hurry, work_in
from tests.pages import BLOCK, examples, matches, text

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITHOUT_EXAMPLES = [ROOT / "docs" / "architecture.md", ROOT / "docs" / "glossary.md"]
TESTED_APART = [ROOT / "docs" / "week.md"]
SOLVER_TERMS = re.compile(
    r"\b(CP-SAT|MILP|solvers?|backends?|formulations?|anneal\w*|column generation|set partition|relaxations?"
    r"|heuristics?|greedy|kernels?|numba|scip|highs|gurobi|two-phase|linear programme|constraints?"
    r"|incumbent|triangle inequality|big-M|presolve)\b",
    re.IGNORECASE,
)
COMMANDS = typer.main.get_command(app).commands


def name(page):
    return page.relative_to(ROOT).as_posix()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_commands(block, cli):
    for line in block.replace("\\\n", " ").splitlines():
        if words := shlex.split(line, comments=True):
            assert words[0] == "cpsched", f"not a cpsched command, so it belongs in a console block: {line}"
            result = cli(*words[1:])
            hurried_solver = "--no-search" in words and result.exit_code == 1
            assert result.exit_code in (0, 3) or hurried_solver, f"{line}\n{result.output}"
            print(result.stdout, end="")


def test_every_page_has_an_example_or_is_known_to_have_none():
    assert [page for page in PAGES if not examples(page)] == WITHOUT_EXAMPLES


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in WITHOUT_EXAMPLES + TESTED_APART], ids=name
)
def test_the_examples_run(page, cli, monkeypatch, tmp_path, capsys):
    work_in(monkeypatch, tmp_path)
    names = {}
    for language, code, shown in examples(page):
        with monkeypatch.context() as example:
            if shown is None:
                hurry(example)
            if language == "sh":
                run_commands(code, cli)
            else:
                exec(compile(code, name(page), "exec"), names)
        printed = capsys.readouterr().out
        assert matches(shown, printed), f"{code}\n{printed}"


@pytest.mark.parametrize("page", [*PAGES, *sorted(ROOT.glob("[in]*/README.md"))], ids=name)
def test_relative_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", BLOCK.sub("", text(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def pages_for(readers):
    """Those that the README lists under that heading."""
    table = text(ROOT / "README.md").partition(f"### For {readers}")[2].partition("\n#")[0]
    return {ROOT / link for link in re.findall(r"\]\((docs/[\w-]+\.md)\)", table)}


def test_the_readme_gives_every_page_to_one_kind_of_reader():
    listed = [page for readers in ("planners", "researchers", "programmers") for page in pages_for(readers)]
    assert sorted(listed) == PAGES[1:]


@pytest.mark.parametrize("page", sorted(pages_for("planners")), ids=name)
def test_a_planners_page_has_no_solver_terms(page):
    assert SOLVER_TERMS.findall(re.sub(r"\]\([^)]*\)", "]", text(page))) == []


def test_every_command_and_public_name_is_in_the_reference():
    reference = text(ROOT / "docs" / "commands.md")
    assert [command for command in COMMANDS if not re.search(f"[|] `{command}[ `]", reference)] == []
    assert [public for public in cpsched.__all__ if f"`{public}`" not in reference] == []


def test_every_option_and_setting_is_documented():
    words = set(re.findall(r"[\w-]+", "\n".join(map(text, PAGES))))
    options = {flag for command in COMMANDS.values() for option in command.params for flag in option.opts}
    assert {flag for flag in options if flag.startswith("--")} - words == set()
    assert {setting.name for setting in fields(cpsched.Settings)} - words == set()


def test_the_architecture_names_every_package_and_only_files_that_exist():
    source, named = (
        ROOT / "cpsched",
        set(re.findall(r"`([\w/]+(?:/|\.py))`", text(ROOT / "docs" / "architecture.md"))),
    )
    packages = {f"{path.parent.relative_to(source).as_posix()}/" for path in source.glob("*/**/__init__.py")}
    assert packages - named == set()
    assert [path for path in named if not (source / path).exists() and not (ROOT / path).exists()] == []
