import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reference import Formula, ProblemError

X = 0.7


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2x^2 - 3x", 2 * X**2 - 3 * X),
        ("2*x**2", 2 * X**2),
        ("-x^2", -(X**2)),
        ("2^3^x", 2 ** (3**X)),
        ("2^-x", 2**-X),
        ("1/2x", X / 2),
        ("xsinx", X * math.sin(X)),
        ("sin 2x cos x", math.sin(2 * X) * math.cos(X)),
        ("sin^2(x) + sin(x)^2", 2 * math.sin(X) ** 2),
        ("sin x^2", math.sin(X**2)),
        ("ln x + log(x) + lg x", 2 * math.log(X) + math.log10(X)),
        ("tg x + ctg x + arctg x", math.tan(X) + 1 / math.tan(X) + math.atan(X)),
        ("(x+1)(x-1)", X**2 - 1),
        ("x(x+1)", X * (X + 1)),
        ("2e^-x + 2e-1", 2 * math.exp(-X) + 0.2),
        ("|x-1||x| + abs(-x)", 0.3 * X + X),
        ("0,5x² − √x·π", 0.5 * X**2 - math.sqrt(X) * math.pi),
        ("f(x) = x.^2.*np.cos(x)", X**2 * math.cos(X)),
        ("@(x) x./2", X / 2),
        ("SIN(X)", math.sin(X)),
        ("х^2", X**2),
        ("t^2", X**2),
        ("x1^2", X**2),
    ],
)
def test_as_people_type_it(text, value):
    assert Formula(text)(X) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("x^4 - 4x", 4 * X**3 - 4, 12 * X**2),
        ("x ln x", math.log(X) + 1, 1 / X),
        ("|ln x|", -1 / X, 1 / X**2),
        ("-1/(|x|+1)", 1 / (X + 1) ** 2, -2 / (X + 1) ** 3),
    ],
)
def test_exact_derivatives(text, first, second):
    slope = Formula(text).derivative()
    assert (slope(X), slope.derivative()(X)) == pytest.approx((first, second), rel=1e-14)


def test_several_variables():
    f = Formula("x1^2 x_2 + x(3)")
    assert f.gradient(2, 3, 0) == [12, 4, 1]
    assert f.hessian(2, 3, 0) == [[6, 4, 0], [4, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(("text", "x"), [("ln x", -1), ("1/x", 0), ("x^0.5", -1), ("exp(x)", 1e4)])
def test_no_real_value_is_nan(text, x):
    assert math.isnan(Formula(text)(x))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').system('true')", "__import__"),
        ("x.real", "not a number"),
        ("(x", "ends too early"),
        ("", "ends too early"),
        ("x)", "out of place"),
        ("2 3", "out of place"),
        ("1/0", "no real value"),
        ("sqrt(-1)", "no real value"),
        ("9^9^9^9", "too large"),
        ("((2x)^900)^900", "too large"),
        ("exp(10^9 ln 2)", "too large"),
        ("1e999999", "too large"),
        ("(" * 50 + "x" + ")" * 50, "40 levels"),
        ("sin " * 50 + "x", "40 levels"),
        ("x+" * 1000 + "x", "2,000 characters"),
        ("x + x1", "name the variables"),
        ("x999999", "name the variables"),
    ],
)
def test_refusal_names_the_cause(text, cause):
    with pytest.raises(ProblemError, match=cause):
        Formula(text)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"x+-*/^()|092e.", "sin", "ln", "sqrt", "tg", "exp", "pi"]), max_size=10))
def test_any_text_is_a_formula_or_a_clear_error(parts):
    try:
        f = Formula("".join(parts))
    except ProblemError as error:
        assert str(error)
    else:
        assert isinstance(f.derivative()(*[X] * len(f.variables)), float)
