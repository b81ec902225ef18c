import json
import os
import subprocess
import sys
import zipfile

from tests.messages import ROOT


def test_wheel_grades_a_class_away_from_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = "import grader.cli, grader.resources as r; assert 'site' in r.TEMPLATES.parts; grader.cli.main()"
    command = [
        sys.executable,
        "-c",
        script,
        "grade",
        ROOT / "examples/class/Student A",
        "-o",
        "out",
        "--lang",
        "ru",
    ]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}, check=True)
    assert json.loads((tmp_path / "out/results/lab1.json").read_bytes())["score"] == 12
    assert (tmp_path / "out/feedback/lab1.pdf").read_bytes().startswith(b"%PDF")
