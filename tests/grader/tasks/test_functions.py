"""Code as it is really handed in."""

import io
import json
import shutil
import zipfile

import pytest

from grader import limits
from grader.sandbox import interpreters
from tests.solutions import HERE

NAME = "m_zloty_podzial"
MATLAB = """function blad = m_zloty_podzial(f, a, b, n)
r = (sqrt(5) - 1) / 2;
for k = 1:n
    x1 = b - r * (b - a); x2 = a + r * (b - a);
    if f(x1) <= f(x2), b = x2; else, a = x1; end
    blad(k) = b - a
end
end
"""
PYTHON = """def m_zloty_podzial(f, a, b, n):
    r, blad = (5**0.5 - 1) / 2, []
    for k in range(n):
        x1, x2 = b - r * (b - a), a + r * (b - a)
        a, b = (a, x2) if f(x1) <= f(x2) else (x1, b)
        blad.append(b - a)
    return blad
"""
R = """m_zloty_podzial <- function(f, a, b, n) {
  r <- (sqrt(5) - 1) / 2
  sapply(seq_len(n), function(k) {
    x1 <- b - r * (b - a); x2 <- a + r * (b - a)
    if (f(x1) <= f(x2)) b <<- x2 else a <<- x1
    b - a
  })
}
"""
M = f"{NAME}.m"


def with_line(code, line):
    """As the function's first statement."""
    return code.replace("\n", f"\n{line}\n", 1)


def reversed_in(code):
    return code.replace("<=", ">")


def notebook(*cells, language="python"):
    listed = [{"cell_type": "code", "source": cell.splitlines(keepends=True)} for cell in cells]
    return json.dumps({"metadata": {"kernelspec": {"language": language}}, "cells": listed})


def live_script(*blocks):
    paragraph = '<w:p><w:pPr><w:pStyle w:val="{}"/></w:pPr><w:r><w:t><![CDATA[{}]]></w:t></w:r></w:p>'
    body = paragraph.format("text", "function of one variable") + "".join(
        paragraph.format("code", b) for b in blocks
    )
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(
            "matlab/document.xml", f'<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'
        )
    return data.getvalue()


@pytest.fixture
def hand_in(cli, tmp_path):
    def invoke(files, *options, assignment="bialystok/1.1"):
        for name, content in files.items():
            (path := tmp_path / "work" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cli(
            "check",
            tmp_path / "work",
            "--json",
            *(("--assignment", assignment) if assignment else ()),
            *options,
        )

    return invoke


CORRECT = {
    "cp1250 and crlf": {
        M: with_line(MATLAB, "disp('złoty podział') % błąd").replace("\n", "\r\n").encode("cp1250")
    },
    "cp1251": {"a.py": with_line(PYTHON, "    print('Золотое сечение')").encode("cp1251")},
    "plots": {
        M: with_line(MATLAB, "clc; close all; h = figure; fplot(f); hold on; plot(a:b, f(a:b)); pause")
    },
    "another name inside": {M: MATLAB.replace(NAME, "zloty")},
    "another name outside": {"zad 1 (2).m": MATLAB},
    "no end": {
        M: MATLAB.removesuffix("end\n").replace("(sqrt(5) - 1) / 2", "q()") + "function r = q()\nr = 0.618;"
    },
    "script": {
        "main.m": f"clear all\nglobal R; R = 0.618;\nwhile true, end\n{MATLAB}".replace(
            "r = (", "global R; r = R; ("
        )
    },
    "under a main": {"lab.m": f"function lab\ninput('n?')\nend\n{MATLAB}"},
    "helper file": {M: MATLAB.replace("(sqrt(5) - 1) / 2", "q"), "lib/q.m": "function r = q\nr = 0.618034;"},
    "strings added": {M: with_line(MATLAB, 'disp("from " + num2str(a + 0.25) + " on")')},
    "arguments": {
        M: with_line(
            MATLAB.replace("n)", "n, z)", 1).replace("/ 2", "/ z"), "arguments\nf\na\nb\nn\nz = 2\nend"
        )
    },
    "strings joined": {M: with_line(MATLAB, "disp(strcat('a = ', string(a))); disp(['b = ', string(b)]);")},
    "newer calls": {M: with_line(MATLAB, 'disp(round(a, 4)); [1; 2] + eye(2); p = "C:\\data\\";')},
    "options": {
        M: with_line(
            MATLAB.replace("n)", "n, o)", 1), "arguments\nf\na (1,:)\nb\nn\no.loud = 1 % yes\nend\no.loud"
        )
    },
    "live script": {"lab.mlx": live_script("syms x\nplot(1:3)", MATLAB)},
    "notepad": {f"{M}.txt": MATLAB},
    "broken neighbour": {"lab.m": f"x = 1;\nfunction y = other(x)\nif x\ny = (1 + ;\nend\n{MATLAB}"},
    "python demo": {"1 lab-a.py": f"import absent\n{PYTHON}\nn = int(input())\nwhile True: pass\n"},
    "python plots": {
        "a.py": "import matplotlib.pyplot as plt\n"
        + with_line(PYTHON, "    _, ax = plt.subplots(); ax.plot(a)")
    },
    "python helper": {
        "a.py": "from tools import *\n" + PYTHON.replace("5**0.5", "ROOT"),
        "tools.py": "ROOT = 5**0.5\nexit()",
    },
    "python module": {
        "a.py": "import test as t\n" + PYTHON.replace("5**0.5", "t.root(5)"),
        "test.py": "from math import sqrt as root",
    },
    "removed alias": {"a.py": "import numpy as np\n" + with_line(PYTHON, "    a = np.float(a)")},
    "generator": {"a.py": PYTHON.replace("blad.append", "yield ")},
    "python broken neighbour": {"a.py": f"def other(x):\n    return (x +\n\n{PYTHON}print 'old'\n"},
    "notebook": {"a.ipynb": notebook("%matplotlib inline\n!pip install x", reversed_in(PYTHON), PYTHON)},
    "r demo": {"a.R": f"install.packages('rgl'); library(rgl)\nc <- c(1, 2)\n{R}\nplot3d(1)\nrepeat {{}}\n"},
    "r markdown": {"a.Rmd": f"---\ntitle: x\n---\nSome (prose\n```{{r one, echo=TRUE}}\n{R}```\n"},
    "r redefined": {"a.R": f"{R}\n{NAME} <- function(x) x\n"},
    "r helper redefined": {
        "a.R": R.replace("  ", "").replace("sqrt(5)", "q(5)")
        + "q <- function(x) x^0.5\nq <- function(a, b) b"
    },
    "r broken neighbour": {"a.R": f"other <- function(x) {{\n  (x +\n}}\n{R}"},
    "r notebook": {"a.ipynb": notebook(R, language="R")},
    "misspelt": {"a.py": PYTHON.replace(NAME, "m_zloty_podzail")},
    "flood": {"a.py": with_line(PYTHON, "    print('x' * 2_000_000)")},
}
FOR_REVIEW = {
    "symbolic": {M: with_line(MATLAB, "syms x")},
    "toolbox": {M: with_line(MATLAB, "o = optimoptions('fminunc');")},
    "newer option": {M: with_line(MATLAB, "mean([a b], 'omitnan');")},
    "nested": {"lab.m": f"function lab\n{MATLAB}end\n"},
    "helper left out": {M: with_line(MATLAB, "wypisz_naglowek(a)")},
    "library": {"a.py": "import absent\n" + with_line(PYTHON, "    absent.show(a)")},
    "rivals": {"a.py": PYTHON, "b.py": reversed_in(PYTHON)},
    "other arguments later": {"a.py": PYTHON + f"def {NAME}(g, x, d, rho): return 0"},
    "another name": {"a.py": PYTHON.replace(NAME, "golden")},
    "unopened": {"a.py": "def other(): pass", "code.rar": b"Rar!"},
}


@pytest.mark.parametrize("files", CORRECT.values(), ids=CORRECT)
def test_correct_code_in_any_dress(hand_in, files):
    finding = hand_in(files).findings[NAME]
    assert finding["verdict"] == "correct", finding


@pytest.mark.parametrize("files", FOR_REVIEW.values(), ids=FOR_REVIEW)
def test_what_cannot_be_settled_awaits_review(hand_in, files):
    assert hand_in(files).findings[NAME]["verdict"] == "review"


@pytest.mark.parametrize(
    ("first", "last", "verdict"),
    [(reversed_in(PYTHON), PYTHON, "correct"), (PYTHON, reversed_in(PYTHON), "wrong")],
    ids=["mended", "spoilt"],
)
def test_the_version_marked_as_final_is_graded_and_named(hand_in, first, last, verdict):
    ran = hand_in({"a.py": first, "a final.py": last})
    assert ran.findings[NAME]["verdict"] == verdict
    assert "a final.py was graded" in ran.out


@pytest.mark.parametrize("files", [{M: MATLAB}, {"a.py": PYTHON}, {"a.R": R}], ids=["matlab", "python", "r"])
def test_a_reversed_comparison_shows_in_the_path(hand_in, files):
    files = {name: reversed_in(code) for name, code in files.items()}
    hint, full = (hand_in(files, "--disclosure", own).findings[NAME] for own in ("hint", "full"))
    assert hint["mistake"] == "comparison-reversed" and "iteration 2" in hint["message"]
    assert f"{NAME}(f, 0, 3, 8)" in hint["message"]
    # The second iteration's new point on [0, 3], where the left part is kept: 3 · 0.618³.
    assert "0.7082" in full["message"] and "0.7082" not in hint["message"]


@pytest.mark.parametrize(
    ("step", "mistake"), [("f(x) / fp(x)", "newton-on-f"), ("0.9 * fp(x) / fd(x)", None)]
)
def test_a_mistake_is_named_only_if_it_gives_the_path(hand_in, step, mistake):
    code = f"def m_Newtona(f, fp, fd, x, n):\n    return [abs(fp(x := x - {step})) for _ in range(n)]\n"
    assert hand_in({"a.py": code}).faults["m_Newtona"]["mistake"] == mistake


def test_another_method_under_the_name(hand_in):
    code = (HERE / "bialystok/matlab-a/PR.m").read_text(encoding="utf-8")
    files = {path.name: path.read_bytes() for path in (HERE / "bialystok/matlab-a").iterdir()}
    finding = hand_in(files | {"FR.m": code}, assignment="bialystok/2.3").faults["FR"]
    assert finding["mistake"] == "another-method" and "Polak" in finding["message"]


def test_an_empty_file_is_no_zero(hand_in):
    assert hand_in({M: ""}).is_refusal("holds no code")


def test_the_last_definition_counts(hand_in):
    assert hand_in({"a.ipynb": notebook(PYTHON, reversed_in(PYTHON))}).findings[NAME]["verdict"] == "wrong"


def test_a_problem_that_is_not_shown_stays_so(hand_in):
    files = {"a.py": with_line(PYTHON, "    assert n != 5, (a, b)")}
    hint, full = (hand_in(files, "--disclosure", own).findings[NAME]["message"] for own in ("hint", "full"))
    assert "-1" not in hint and f"{NAME}(f, -1, 1, 5)" in full


@pytest.mark.parametrize(
    ("files", "where", "cause"),
    [
        ({M: MATLAB.replace("b = x2", "b = x3")}, f"{M}, line 5", "'x3' undefined"),
        ({M: MATLAB.replace("b - a\n", "b - * a\n")}, f"{M}, line 6", "syntax error"),
        ({M: MATLAB.replace("sqrt", "sqr")}, f"{M}, line 2", "'sqr' undefined"),
        ({"a.py": PYTHON.replace("(a, x2)", "(a, x3)")}, "a.py, line 5", "'x3' is not defined"),
        (
            {"a.ipynb": notebook("x = 1", PYTHON.replace("range(n):", "range(n)"))},
            "a.ipynb, cell 2, line 3",
            "syntax",
        ),
        ({"a.R": R.replace("<<- x2", "<<- x3")}, "a.R, line 5", "'x3' not found"),
        ({"a.Rmd": "Text\n```{r}\n" + R.replace("b - a\n", "b a\n") + "```"}, "a.Rmd, line 8", "syntax"),
    ],
)
def test_an_error_is_placed(hand_in, files, where, cause):
    finding = hand_in(files).findings[NAME]
    assert (finding["verdict"], finding["where"]) == ("wrong", where) and cause in finding["message"]


@pytest.mark.parametrize("fault", ["while true, end", "exit", "x = (;"])
def test_one_broken_function_costs_only_itself(hand_in, tmp_path, monkeypatch, fault):
    monkeypatch.setattr(limits, "CODE_SECONDS", 2)
    shutil.copytree(HERE / "bialystok/matlab-a", tmp_path / "work")
    ran = hand_in({M: with_line(MATLAB, fault)})
    assert (list(ran.faults), ran.json["score"]) == ([NAME], 5)


def test_a_librarys_answer_is_not_the_method(hand_in):
    code = (
        "from scipy.optimize import linprog\ndef simplex_algorithm(A, b, c):\n"
        "    r = linprog(-c, A, b)\n    return r.x, -r.fun\n"
    )
    finding = hand_in({"a.py": code}, assignment="sgh/functions").findings["simplex_algorithm"]
    assert finding["verdict"] == "wrong" and "linprog" in finding["message"]


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("disp(b ./ A(:, k))", "correct"),
        ("format rat; q = b ./ A(:, k)", "correct"),
        ("fprintf('%.2f; ', b ./ A(:, k))", "correct"),
        ('for i = 1:numel(b), disp("Row " + i + ": " + b(i) / A(i, k)), end', "correct"),
        ("table(b, b ./ A(:, k))", "correct"),
        ("disp(abs(b ./ A(:, k)))", "wrong"),
        ("disp(A(:, k) ./ b)", "wrong"),
        ("q = b ./ A(:, k);", "wrong"),
        ("q = b ./ A", "wrong"),
    ],
)
def test_a_function_that_only_prints(hand_in, line, verdict):
    ran = hand_in({"ilorazy.m": f"function ilorazy(A, b, k)\n{line}\nend"}, assignment="bialystok/4.1")
    assert ran.findings["ilorazy"]["verdict"] == verdict


def test_the_assignment_is_told_by_the_functions_and_the_variant_by_a_comment(hand_in, tmp_path):
    shutil.copytree(HERE / "bialystok/matlab-a", tmp_path / "work")
    assert hand_in({}, assignment=None).is_refusal("several assignments")
    for name in (
        "m_Davidon",
        NAME,
        "m_int_kwad",
        "m_siecznych",
        "m_Newtona",
        "m_ekspansji",
        "ilorazy",
        "zmien_baze",
    ):
        (tmp_path / "work" / f"{name}.m").unlink()
    (tmp_path / "work/zmien_baze_zrew.m").unlink()
    assert hand_in({}, assignment=None).is_refusal("variant")
    result = hand_in({"main.m": "% Zestaw 2\n"}, assignment=None).json
    assert (result["assignment"], result["variant"], result["score"]) == ("bialystok/3.2", 2, 2)


def test_stubs_are_missing_until_written_and_are_not_written_over(cli, hand_in, tmp_path):
    assert cli("handout", "bialystok/1.1", "-o", tmp_path / "work", "--lang", "pl").status == 0
    assert {f["verdict"] for f in hand_in({}, assignment=None).findings.values()} == {"missing"}
    assert hand_in({f"matlab/{M}": MATLAB}, assignment=None).json["score"] == 1
    assert cli("handout", "bialystok/1.1", "-o", tmp_path / "work").is_refusal(M, "already holds")


def test_the_report_has_the_calls_that_the_task_sheet_hides(cli, tmp_path):
    assert cli("report", "bialystok/4.1", "-o", tmp_path / "r.html").status == 0
    task, results = (tmp_path / "r.html").read_text(encoding="utf-8").split("Every call")
    assert (task.count("ilorazy(["), results.count("ilorazy([")) == (2, 4)
    assert "−2.33333" in results  # the cost −4 + 5·2/6 after the first pivot
    assert cli("solve", "bialystok/4.1", "-o", tmp_path / "model.csv").is_refusal("code")


def test_a_missing_interpreter_is_an_error_with_its_remedy(hand_in, monkeypatch):
    monkeypatch.setitem(interpreters._COMMANDS, "matlab", "no-such-octave")
    finding = hand_in({M: MATLAB}).findings[NAME]
    assert (finding["verdict"], finding["points"]) == ("error", None) and "install octave" in finding[
        "message"
    ]


@pytest.fixture
def a_class(tmp_path):
    for name, code in (
        ("Student A/a.py", PYTHON),
        (f"Student B/{M}", reversed_in(MATLAB)),
        ("Student C/a.R", "x <- 1"),
    ):
        (tmp_path / "class" / name).parent.mkdir(parents=True)
        (tmp_path / "class" / name).write_text(code)
    return tmp_path / "class"


def test_a_class_of_code(cli, a_class, tmp_path):
    results = cli("grade", a_class, "-o", tmp_path / "marks", "--json").json["results"]
    assert [(r["assignment"], r["score"], r["pending"]) for r in results] == [
        ("bialystok/1.1", s, 0) for s in (1, 0, 0)
    ]
    assert (tmp_path / "marks/feedback/Student B.pdf").exists()


@pytest.mark.parametrize("named", [(), ("--assignment", "bialystok/1.1")])
def test_without_confinement_only_trusted_code_runs(cli, a_class, tmp_path, monkeypatch, named):
    monkeypatch.setenv("OPTIGRADE_CONFINEMENT", "none")
    command = ("grade", a_class, "-o", tmp_path / "marks", "--no-pdf", "--json", *named)
    assert cli(*command).is_refusal("bubblewrap", "--trust-code")
    assert cli(*command, "--trust-code").json["results"][0]["score"] == 1
    own = cli("check", a_class / "Student A", "--json")
    assert own.json["score"] == 1 and "unconfined" in own.err


def test_doctor_shows_the_interpreters_and_the_confinement(cli):
    parts = {part["name"]: part["version"] for part in cli("doctor", "--json").json["parts"]}
    assert parts["GNU Octave"] and parts["R"] and "seccomp" in parts["Confinement"]


OWN = """def golden(f, a, b, eps):
    k = 0
    while b - a > eps:
        x1, x2, k = b - 0.618 * (b - a), a + 0.618 * (b - a), k + 1
        a, b = (a, x2) if f(x1) < f(x2) else (x1, b)
    return (a + b) / 2, k
def chord(f, a, b):
    return (f(b) - f(a)) / (b - a)
"""


@pytest.mark.parametrize(
    ("old", "new", "score"),
    [
        ("", "", 4),
        ("> eps", "> 2 * eps", 4),
        ("> eps", "> 100 * eps", 1),
        ("k + 1", "k + 2", 1),
        ("- f(a)", "+ f(a)", 3),
    ],
)
def test_an_instructors_own_functions(cli, hand_in, tmp_path, old, new, score):
    cli("new", "functions", "-o", tmp_path)
    assert (
        hand_in({"a.py": OWN.replace(old, new)}, assignment=tmp_path / "functions.toml").json["score"]
        == score
    )


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ('"golden-section"', '"gold"', "task.functions.1.type"),
        ('"tolerance"]', '"eps"]', "task.functions.1.takes"),
        ("[x, k] = golden(", "x, k = golden(", "task.functions.1.signature"),
        ("a = 0, b = 3, ", "a = 0, ", "task.functions.1.problems.1"),
        ("exp(x) - 4x", "exp(x", "task.functions.1.problems.1"),
        ('["x^2", 1, 3]', '["x^2", 1]', "task.functions.2.problems.1"),
    ],
)
def test_a_faulty_declaration_names_its_key(cli, tmp_path, old, new, key):
    cli("new", "functions", "-o", tmp_path)
    path = tmp_path / "functions.toml"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert cli("validate", path).is_refusal("functions.toml", f"“{key}”")


def test_a_pinned_language(cli, hand_in, tmp_path):
    cli("new", "functions", "-o", tmp_path)
    path = tmp_path / "functions.toml"
    path.write_text(path.read_text(encoding="utf-8").replace('"python", "matlab", ', ""), encoding="utf-8")
    assert "written in R" in hand_in({"a.py": OWN}, assignment=path).faults["golden"]["message"]
