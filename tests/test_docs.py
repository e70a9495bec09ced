import re
import shlex
from dataclasses import fields

import pytest
import typer

import cpsched
from cpsched.cli.app import app
from tests.cli.support import ROOT, hurry

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMANDS = typer.main.get_command(app).commands


def text(page):
    return page.read_text(encoding="utf-8")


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


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_examples_run(page, cli, monkeypatch, tmp_path):
    hurry(monkeypatch, tmp_path)
    names = {}
    for language, block in BLOCK.findall(text(page)):
        if language == "sh":
            run_commands(block, cli)
        elif language == "python":
            exec(compile(block, name(page), "exec"), names)


@pytest.mark.parametrize("page", [*PAGES, *sorted(ROOT.glob("[in]*/README.md"))], ids=name)
def test_relative_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", BLOCK.sub("", text(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_command_and_public_name_is_in_the_reference():
    reference = text(ROOT / "docs" / "commands.md")
    assert [command for command in COMMANDS if f"| `{command} " not in reference] == []
    assert [public for public in cpsched.__all__ if f"`{public}`" not in reference] == []


def test_every_option_and_setting_is_documented():
    words = set(re.findall(r"[\w-]+", "\n".join(map(text, PAGES))))
    options = {flag for command in COMMANDS.values() for option in command.params for flag in option.opts}
    assert {flag for flag in options if flag.startswith("--")} - words == set()
    assert {setting.name for setting in fields(cpsched.Settings)} - words == set()
