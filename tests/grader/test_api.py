import inspect
import io

import pandas as pd
import pytest
from lxml import html

from grader import api
from tests.classes import GOOD, SLIPPED, zipped


def test_the_public_names_and_their_arguments():
    """Later releases may only add to these."""
    arguments = {
        name: " ".join(inspect.signature(getattr(api, name)).parameters)
        for name in ("check", "check_table", "grade", "report")
    }
    assert arguments == {
        "check": "path more assignment variant course disclosure lang trust_code",
        "check_table": "table method problem iterations tolerance settings disclosure lang",
        "grade": "source output assignment roster course pdf disclosure pending column lang jobs trust_code",
        "report": "assignment variant path course lang",
    }
    assert set(api.__all__) == {
        *arguments,
        "Feedback",
        "InputError",
        "Problem",
        "ProblemError",
        "method",
        "run",
    }


def test_a_check_is_the_command_s_and_a_notebook_shows_its_marked_table(check, tmp_path):
    expected = check(SLIPPED.replace("Extremum,minimum", "Student,<i>A</i>\nExtremum,minimum", 1)).json
    feedback = api.check(tmp_path / "lab1.csv")
    assert (feedback.to_dict(), feedback.score, feedback.pending, feedback.max_score) == (
        expected,
        11.8,
        3,
        15,
    )
    page = html.fromstring(feedback._repr_html_())
    assert [cell.text for cell in page.xpath("//td[contains(@class, 'marked')]")] == ["−1.489991"]
    assert "<i>A</i>" in page.text_content() and "1.499991" not in page.text_content()
    assert "11.8 out of 15" in repr(feedback)
    with pytest.raises(api.InputError, match=r"absent\.csv"):
        api.check(tmp_path / "absent.csv")


def test_a_table_as_a_frame_or_as_text():
    # The last b should be 1.4164.
    frame = pd.DataFrame({"a": [0, 0, 0.7082, 0.7082], "b": [3, 1.8541, 1.8541, 1.5]})
    problem = api.Problem("x^2 - 2x", interval=(0, 3))
    for table in (
        frame,
        frame.rename_axis("k"),
        pd.DataFrame(frame.values),
        io.StringIO(frame.to_string(index=False)),
    ):
        findings = api.check_table(table, "golden-section", problem).to_dict()["findings"]
        assert [own["verdict"] for own in findings] == ["correct"] * 3 + ["wrong"]


def test_a_class_and_a_report(tmp_path):
    source = zipped(tmp_path / "class.zip", {"A/lab.csv": GOOD, "B/lab.csv": SLIPPED})
    told = api.grade(source, tmp_path / "out", pdf=False, jobs=1)
    assert [result["score"] for result in told["results"]] == [12, 11.8]
    api.report("bialystok/1.3", 4, tmp_path / "report.html", lang="pl")
    assert "zestaw 4" in (tmp_path / "report.html").read_text(encoding="utf-8")
