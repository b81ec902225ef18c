import pytest

from grader.catalog.lookup import bundled_ids
from grader.findings import Outcome, Verdict
from grader.tasks.kinds import KINDS
from grader.tasks.paper.question import Judged
from grader.tasks.paper.steps import Steps
from grader.tasks.paper.types import TYPES

HEAD = 'kind = "problems"\ntitle = "A quiz"\n'
GOLDEN = '[[problems]]\nmethod = "golden-section"\nf = "x^2 - 3x"\ninterval = [0, 5]\niterations = 3\n'
BOWL = 'f = "x1^2 + 3x2^2 + x1*x2 - 3x1"\n'
CORNER = 'f = "3x1 + 4x2"\nconstraints = ["2x1 + 5x2 <= 16", "6x1 + 5x2 <= 31"]\nmaximize = true\n'


@pytest.fixture
def validate(cli, tmp_path):
    def invoke(text, *options):
        (tmp_path / "own.toml").write_text(text, encoding="utf-8")
        return cli("validate", tmp_path / "own.toml", *options)

    return invoke


@pytest.mark.parametrize("name", bundled_ids())
@pytest.mark.sweep(every=3)
def test_a_bundled_assignment_is_valid(cli, name):
    ran = cli("validate", name, "--variants", 1, "--json")
    assert (ran.status, ran.json["variants"]) == (0, [1]), ran.out


@pytest.mark.parametrize("kind", KINDS)
def test_a_starter_is_valid_and_is_not_written_over(cli, tmp_path, kind):
    assert cli("new", kind, "-o", tmp_path).status == 0
    assert cli("validate", tmp_path / f"{kind}.toml", "--variants", 1).status == 0
    assert cli("new", kind, "-o", tmp_path).is_refusal(f"{kind}.toml", "exists")


def problem_for(method):
    from reference.methods import FAMILY_OF

    family = FAMILY_OF.get(method)
    if family == "univariate":
        where = (
            "start = [1]" if method in ("expansion", "box-davies-swann", "newton-1d") else "interval = [0, 3]"
        )
        return f'f = "exp(x) - 4x"\n{where}\n' + "iterations = 5\n" * (
            where != "start = [1]" or "newton" in method
        )
    if method.startswith("knapsack"):
        return 'f = "5x1 + 6x2 + 3x3"\nconstraints = ["4x1 + 5x2 + 2x3 <= 7"]\nmaximize = true\n'
    if family in ("linear", "integer") or method == "next-cut":
        return CORNER + "nonnegative = true\n"
    if family == "constrained":
        wall = "x1 <= 1" if method == "variable-transformation" else "x1 + x2 <= 1"
        start = "nonnegative = true" if method == "wolfe-qp" else "start = [0.2, 0.3]\niterations = 2"
        return f'{BOWL}constraints = ["{wall}"]\n{start}\n'
    if family in ("direct", "descent"):
        return f"{BOWL}start = [3, 2]\niterations = 2\n"
    if family == "derivatives" or method == "tangent":
        return f"{BOWL}start = [3, 2]\n"
    return {
        "stationary-points": BOWL,
        "global-extrema": 'f = "x^3 - 3x"\ninterval = [-3, 1.5]\n',
        "lagrange": f'{BOWL}constraints = ["x1 + x2 = 1"]\n',
        "kkt": f'{BOWL}constraints = ["x1 + x2 <= 1"]\n',
        "penalty-limit": f'{BOWL}constraints = ["x1 <= 1"]\n',
        "penalty-function": f'{BOWL}constraints = ["x1 <= 1"]\nstart = [3, 2]\nrho = 2\n',
        "linearisation": f'{BOWL}constraints = ["x1*x2 <= 9"]\nstart = [3, 2]\n',
        "quadratic-form": "matrix = [[2, 1], [3, 4]]\nstart = [3, 2]\n",
        "essay": 'text = "Why?"\n',
    }.get(method, "matrix = [[2, 1], [1, 4]]\n")


@pytest.mark.parametrize("method", TYPES)
@pytest.mark.sweep(every=3)
def test_every_type_of_problem_can_be_set(validate, method):
    ran = validate(f'{HEAD}[[problems]]\nmethod = "{method}"\n{problem_for(method)}')
    assert ran.status == 0, ran.out + ran.err


def test_every_error_is_named_with_its_key(validate):
    second = GOLDEN.replace("x^2 - 3x", "x^2 -")
    ran = validate(HEAD + GOLDEN.replace("iterations = 3", 'iteration = 3\npoints = "many"') + second)
    lines = ran.err.splitlines()
    assert (ran.status, len(lines), all("own.toml" in line for line in lines)) == (2, 3, True)
    keys = ("“problems.1.iteration” is unknown; use one of", "“problems.1.points”", "“problems.2.f”")
    assert all(key in line for key, line in zip(keys, lines, strict=True))


def test_the_three_tables_of_a_report_are_told_at_once(validate):
    ran = validate('kind = "cuts"\ntitle = "Cuts"\nvariants = [{ f = "x" }]\ntask.a = 1\npoints.cuts = 1\n')
    assert all(key in ran.err for key in ("variants.1.constraints", "task.a", "points.optimum"))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("parameters = { a = [5, 1] }", "parameters.a”: the range ends below"),
        ("parameters = { x = [1, 5] }", "parameters.x”: this cannot name"),
        ("parameters = { a = [1, 5, 9] }", "write it like"),
        ('parameters = { a = "2b" }', "“2b” cannot be worked out"),
        ('parameters = { a = [1, 5], require = ["a > 9"] }', "no draw meets"),
        ("parameters = { a = [1, 5] }\nscreen.rows = [9, 9]", "none of 400 draws"),
        ('settings = { ratio = "wide" }', "problems.1.settings"),
        ('convention = "mine"', "problems.1.convention"),
        ("matrix = [[1]]", "problems.1.matrix”: golden-section has no use"),
    ],
)
def test_a_faulty_problem(validate, line, words):
    assert validate(f"{HEAD}{GOLDEN}{line}\n").is_refusal("own.toml", words)


def test_a_table_of_variants_with_a_tie_and_a_repeat(validate):
    rows = "variants = [{ a = 3 }, { a = 5 }, { a = 3 }]\n"  # for a = 5 the first probes tie
    ran = validate(HEAD + rows + GOLDEN.replace("3x", "{a}x"), "--json")
    assert (ran.status, ran.json["variants"]) == (0, [1, 2, 3])
    assert any(w.startswith("variant 2: Problem 1: Two values") for w in ran.json["warnings"])
    assert "variant 3: The answer is that of variant 1." in ran.json["warnings"]


@pytest.mark.parametrize(
    ("verdict", "words"), [(Verdict.CORRECT, "every number spoilt"), (Verdict.WRONG, "does not pass")]
)
def test_a_check_that_cannot_fail_or_cannot_pass_is_found(validate, monkeypatch, verdict, words):
    monkeypatch.setattr(Steps, "judge", lambda *_: Judged([Outcome(verdict, verdict.label)] * 2))
    ran = validate(HEAD + GOLDEN)
    assert (ran.status, words in ran.out) == (1, True)
