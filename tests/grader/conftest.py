import json

import pytest


@pytest.fixture
def grade(cli, tmp_path):
    def invoke(source, *options):
        ran = cli("grade", source, "-o", tmp_path / "out", "--no-pdf", *options)
        assert ran.status == 0, ran.err
        invoke.out = ran.out
        results = [
            json.loads(path.read_text(encoding="utf-8")) for path in (tmp_path / "out/results").iterdir()
        ]
        for result in results:
            findings = result["findings"]
            assert sum(f["points"] or 0 for f in findings) == pytest.approx(result["score"])
            assert sum(f["max_points"] for f in findings) == pytest.approx(result["max_score"])
            assert sum(f["max_points"] for f in findings if f["points"] is None) == result["pending"]
        return {result["student"]: result for result in results}

    return invoke
