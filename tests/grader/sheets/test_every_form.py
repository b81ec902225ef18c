"""A right and a faulty sheet of each kind of task keep their verdicts in every kind of file."""

import json
import os
import re
import shutil

import pytest

from tests import documents as d
from tests import students as s

KINDS = (
    *("bialystok/1.2", "bialystok/1.3", "bialystok/2.4", "bialystok/3.3", "bialystok/4.3", "bialystok/4.4"),
    *(
        "bialystok/5.1",
        "bialystok/5.2",
        "taganrog/portfolio",
        "direct-search/lab",
        "sgh/exam",
        "taganrog/test-5",
    ),
)


def sheets(cli, name, folder):
    """The model's to eight digits, and the same with its last long or fractional number spoilt."""
    cli("solve", name, "--variant", 3, "-o", folder / "model.json")
    model = json.loads((folder / "model.json").read_text(encoding="utf-8"))["rows"]
    rows = [
        [f"{v:.8g}" if isinstance(v, float) else "" if v is None else str(v) for v in row] for row in model
    ]
    spoilt = [list(row) for row in rows]
    cells = (
        (r, c)
        for r, row in enumerate(rows)
        for c, text in enumerate(row)
        if re.fullmatch(r"-?\d+[./]\d{2,}", text)
    )
    r, c = [(r, c) for r, c in cells if c][-1]
    spoilt[r][c] = "7.25"
    return {"right": rows, "faulty": spoilt}


def verdicts(cli, path):
    ran = cli("check", path, "--json")
    assert ran.status < 2, ran.err
    return [(f["item"], f["verdict"], f["points"], f["mistake"]) for f in ran.json["findings"]]


def assert_kept(cli, rows, paths, is_faulty):
    plain = paths[0].with_name("plain.csv")
    plain.write_text(s.as_csv(rows), encoding="utf-8")
    expected = verdicts(cli, plain)
    assert any(verdict == "wrong" for _, verdict, *_ in expected) == is_faulty
    differences = {path.name: [own for own in verdicts(cli, path) if own not in expected] for path in paths}
    assert {name: own for name, own in differences.items() if own} == {}


@pytest.mark.sweep(every=2)
@pytest.mark.parametrize("name", KINDS)
def test_reports_and_workbooks(cli, tmp_path, name):
    for state, rows in sheets(cli, name, tmp_path).items():
        d.save_forms(rows, tmp_path / state)
        assert_kept(cli, rows, sorted((tmp_path / state).iterdir()), state == "faulty")


@pytest.mark.skipif(not (shutil.which("soffice") or os.environ.get("CI")), reason="needs LibreOffice")
def test_files_saved_by_libreoffice(cli, tmp_path, is_thorough):
    """A short run takes the kinds that the test above leaves out."""
    found = {
        f"{at}-{state}": rows
        for at, name in enumerate(KINDS if is_thorough else KINDS[1::2])
        for state, rows in sheets(cli, name, tmp_path).items()
    }
    for stem, rows in found.items():
        (tmp_path / f"{stem}.docx").write_bytes(d.as_docx(d.parts_of(rows)))
        (tmp_path / f"{stem}.xlsx").write_bytes(d.as_xlsx(rows))
    ways = (("docx", "odt"), ("docx", "pdf"), ("docx", "docx"), ("xlsx", "ods"), ("xlsx", "xls"))
    saved = [
        d.saved_by_libreoffice([tmp_path / f"{stem}.{old}" for stem in found], new, tmp_path / "saved")
        for old, new in ways
    ]
    for (stem, rows), paths in zip(found.items(), zip(*saved, strict=True), strict=True):
        assert_kept(cli, rows, paths, stem.endswith("faulty"))
