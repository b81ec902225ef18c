import re
import shlex
import shutil
import typing

import pytest

from grader.checks.functions.types import TYPES
from grader.mistakes.catalogue import Mistake
from reference.conventions import CONVENTIONS
from reference.methods import FAMILY_OF, kind_of
from reference.settings import defaults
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


def test_authoring_commands(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    quiz, _, course = example("docs/authoring.md", "toml")
    new, *commands = (
        shlex.split(line, comments=True)[1:] for line in example("docs/authoring.md", "sh")[0].splitlines()
    )
    assert cli(*new).status == 0
    for name, text in (("quiz.toml", quiz), ("course.toml", course), ("roster.csv", "Name\nStudent A\n")):
        (tmp_path / name).write_text(text)
    assert [cli(*command).status for command in commands] == [0] * 4
    assert cli("export", "totals", "marks", "-o", "totals.csv", "--json").json["students"][0]["pending"] == 85


def test_python_example(capsys):
    exec(example("docs/running.md", "python")[0])
    assert float(capsys.readouterr().out.split()[0]) == pytest.approx(2.5, abs=1e-3)
