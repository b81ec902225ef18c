import re
import shlex
import shutil

import pytest

from grader.mistakes.catalogue import Mistake
from reference.methods import METHODS
from reference.settings import defaults
from tests.messages import ROOT


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def example(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_listed_with_its_settings(method):
    (row,) = re.findall(rf"^\| `{method}` \|([^|]*)\|", page("docs/methods.md"), re.MULTILINE)
    assert re.findall(r"`([\w-]+)`", row) == list(defaults(METHODS[method]))


def test_each_mistake_is_listed():
    listed = page("docs/checking.md").split("## Named mistakes")[1].split("##")[0]
    assert set(re.findall(r"`(\w+-[\w-]+)`", listed)) == set(Mistake)


def test_readme_commands(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples/class/Student A", tmp_path / "examples/class/Student A")
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line, comments=True)[1:] for line in example("README.md", "sh")[1].splitlines()]
    assert [cli(*command).status for command in commands] == [0] * 5


@pytest.mark.parametrize("variant", [1, 2])
def test_assignment_example(cli, tmp_path, variant):
    (tmp_path / "own.toml").write_text(example("docs/assignments.md", "toml")[0])
    cli("solve", tmp_path / "own.toml", "--variant", variant, "-o", tmp_path / "model.csv")
    result = cli("check", tmp_path / "model.csv", "--assignment", tmp_path / "own.toml", "--json").json
    assert result["score"] == result["max_score"] - 2 > 0


def test_python_example(capsys):
    exec(example("docs/methods.md", "python")[0])
    assert float(capsys.readouterr().out.split()[0]) == pytest.approx(3**0.5, abs=1e-3)
