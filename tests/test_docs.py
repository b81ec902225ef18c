import re
import shlex
import shutil
import sqlite3
import typing
from contextlib import closing

import pytest

from grader.checks.functions.types import TYPES
from grader.mistakes.catalogue import Mistake
from grader.web import serving
from reference.conventions import CONVENTIONS
from reference.methods import FAMILY_OF, kind_of
from reference.settings import defaults
from tests.classes import GOOD, records
from tests.messages import ROOT


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def example(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def rows(first_cell):
    lines = re.findall(rf"^\| {re.escape(first_cell)} \|(.*)\|$", page("docs/methods.md"), re.MULTILINE)
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)] for line in lines]


def test_the_methods_listed_are_those_there_are():
    tables = page("docs/methods.md").split("## One variable")[1]
    assert re.findall(r"^\| `([\w-]+)` \|", tables, re.MULTILINE) == list(FAMILY_OF)


@pytest.mark.parametrize("method", FAMILY_OF)
def test_each_method_is_listed_with_its_settings_end_and_source(method):
    ((settings, end, source),) = rows(f"`{method}`")
    settings = re.sub(r"\*\w+\*([^;]*)", lambda m: rows(m[0].removesuffix(m[1]))[0][0], settings)
    listed = {name: values.strip().split(", ") for name, values in re.findall(r"`([\w-]+)`([^;]*)", settings)}
    kind = kind_of(method)
    assert (listed.keys(), bool(end and source)) == (defaults(kind).keys(), True)
    for name, default in defaults(kind).items():
        hint = typing.get_type_hints(kind)[name.replace("-", "_")]
        if name == "line-search":
            assert all(
                re.search(rf"[|,] {option}( \||,)", page("docs/methods.md"))
                for option in typing.get_args(hint)
            )
        elif typing.get_origin(hint) is typing.Literal:
            assert (listed[name][0], set(listed[name])) == (default, set(typing.get_args(hint)))
        elif isinstance(default, bool):
            assert listed[name] == ["yes" if default else "no"]
        elif (
            isinstance(default, int | float)
            and listed[name] != [""]
            and (method, name) != ("shifted-penalty", "rho")
        ):
            assert float(listed[name][0]) == default


def test_each_convention_is_listed():
    names = {name for known in CONVENTIONS.values() for name in known}
    listed = {
        (name, method)
        for name in names
        for row in rows(f"`{name}`")
        for method in re.findall(r"`(.*?)`", row[0])
    }
    assert listed == {(name, method) for method, known in CONVENTIONS.items() for name in known}


def test_run_commands(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line)[1:] for line in example("docs/running.md", "sh")[0].splitlines()]
    assert [cli(*command).status for command in commands] == [0] * 5


def test_each_mistake_is_listed():
    listed = re.findall(r"(?m)^\| `([\w-]+)` \| (.*) \|$", page("docs/mistakes.md"))
    assert dict(listed) == {mistake: str(mistake.explanation) for mistake in Mistake}


def test_each_type_of_function_is_listed():
    table = page("docs/functions.md").split("| Type |")[1].split("\n\n")[0]
    assert {
        name for cell in re.findall(r"(?m)^\|(.*?)\|", table) for name in re.findall("`(.*?)`", cell)
    } == set(TYPES)


def test_readme_commands(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples/class/Student A", tmp_path / "examples/class/Student A")
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line, comments=True)[1:] for line in example("README.md", "sh")[1].splitlines()]
    assert [cli(*command).status for command in commands] == [0] * 5


@pytest.mark.parametrize("variant", [1, 2])
def test_assignment_example(cli, tmp_path, variant):
    (tmp_path / "own.toml").write_text(example("docs/authoring.md", "toml")[1])
    cli("solve", tmp_path / "own.toml", "--variant", variant, "-o", tmp_path / "model.csv")
    result = cli("check", tmp_path / "model.csv", "--assignment", tmp_path / "own.toml", "--json").json
    assert result["score"] == result["max_score"] - 2 > 0


def test_authoring_commands(cli, tmp_path, monkeypatch, is_thorough):
    monkeypatch.chdir(tmp_path)
    quiz, _, course = example("docs/authoring.md", "toml")
    new, *commands = (
        shlex.split(line, comments=True)[1:] for line in example("docs/authoring.md", "sh")[0].splitlines()
    )
    assert cli(*new).status == 0
    for name, text in (("quiz.toml", quiz), ("course.toml", course), ("roster.csv", "Name\nStudent A\n")):
        (tmp_path / name).write_text(text)
    commands[0] += [] if is_thorough else ["--variants", 3]
    assert [cli(*command).status for command in commands] == [0] * 4
    assert cli("export", "totals", "marks", "-o", "totals.csv", "--json").json["students"][0]["pending"] == 85


def test_python_example(capsys):
    exec(example("docs/running.md", "python")[0])
    assert float(capsys.readouterr().out.split()[0]) == pytest.approx(2.5, abs=1e-3)


def test_api_example(capsys, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples/class", tmp_path / "examples/class")
    monkeypatch.chdir(tmp_path)
    exec(example("docs/api.md", "python")[0])
    # Student D's narrow interval costs a point, and the slip a fifth of one.
    assert capsys.readouterr().out.split() == ["10.8", "3.0", "15.0", "correct", "8"]


def test_server_commands(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "course.toml").write_text('assignments = ["bialystok/1.3"]')
    (tmp_path / "roster.csv").write_text("Name,Variant\nStudent A,4\n")
    serve, *_ = example("docs/server.md", "sh")
    links = []

    def visit(app, listener, public=None):
        links.append(records(tmp_path / "links.csv")[0]["link"])
        assert (
            app.test_client().post(links[-1] + "task/bialystok/1.3", data={"text": GOOD}).status_code == 303
        )

    monkeypatch.setattr(serving, "serve", visit)
    for _ in range(2):
        assert cli(*shlex.split(serve.splitlines()[1])[1:], "--port", 0).status == 0
        with closing(sqlite3.connect("attempts.sqlite")) as base:
            base.executescript(example("docs/server.md", "sql")[0])
    assert len({link.split("/s/")[1] for link in links}) == 2
    for line in example("docs/server.md", "sh")[1].splitlines():
        assert cli(*shlex.split(line)[1:]).status == 0
    assert records(tmp_path / "marks/gradebook.csv")[0]["score"] == "12"


def test_every_link_leads_to_a_page_and_a_heading():
    broken = []
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
            headings = re.findall(
                r"(?m)^#+ (.*)", (path.parent / (file or path.name)).read_text(encoding="utf-8")
            )
            if anchor and anchor not in (
                re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings
            ):
                broken.append((path.name, file, anchor))
    assert broken == []
