"""Kharchistov's worked examples, typed as printed."""

import tomllib

import pytest

from tests.messages import ROOT

EXAMPLES = tomllib.loads((ROOT / "tests/books/worked_by_hand.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_only_misprints_are_marked(check, tmp_path, name):
    example, path = EXAMPLES[name], tmp_path / "example.toml"
    path.write_text(f'kind = "problems"\ntitle = "An example"\n[[problems]]\n{example["problem"]}')
    ran = check(example["sheet"].replace("|", "\t"), "--assignment", path, "--disclosure", "full")
    doubts = [f for f in ran.findings.values() if f["verdict"] not in ("correct", "follows")]
    assert [f["where"].removeprefix("lab1.csv, ") for f in doubts] == example.get("misprints", []), doubts
    assert all(f["verdict"] == "wrong" for f in doubts)
