import gc
import json
import os
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin against the other workers

from grader.cli import run
from tests import students

gc.set_threshold(100_000)  # as the command does


def pytest_configure(config):
    examples = 3_000 if config.getoption("--all") else 100
    checks = list(HealthCheck)
    settings.register_profile(
        "own", max_examples=examples, derandomize=True, deadline=None, suppress_health_check=checks
    )
    settings.load_profile("own")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="Run every case of the long sweeps.")


@pytest.fixture
def is_thorough(request):
    return request.config.getoption("--all")


def pytest_collection_modifyitems(config, items):
    """A sweep over variants or seeds runs every nth of its cases, unless all are asked for."""
    counts, kept, left_out = Counter(), [], []
    for item in items:
        sweep, test = item.get_closest_marker("sweep"), item.nodeid.partition("[")[0]
        is_kept = not sweep or config.getoption("--all") or counts[test] % sweep.kwargs["every"] == 0
        (kept if is_kept else left_out).append(item)
        counts[test] += 1
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def findings(self):
        return {finding["item"]: finding for finding in self.json["findings"]}

    @property
    def faults(self):
        return {
            item: f for item, f in self.findings.items() if f["verdict"] in ("wrong", "missing", "unreadable")
        }

    def is_refusal(self, *words):
        return (
            self.status == 2
            and not self.out
            and self.err.count("\n") == 1
            and all(w in self.err for w in words)
        )


@pytest.fixture
def cli(capsys, monkeypatch):
    monkeypatch.delenv("OPTIGRADE_LANG", raising=False)

    def invoke(*arguments):
        status = run(list(map(str, arguments)))
        return Ran(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def check(cli, tmp_path):
    """Check rows, text or bytes as a file."""

    def invoke(content, *options, name="lab1.csv"):
        text = students.as_csv(content) if isinstance(content, list) else content
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return cli("check", tmp_path / name, "--json", *options)

    return invoke
