"""The settings under which a method prints a book's own table, or runs as a MATLAB solver does."""

from reference.errors import ProblemError

Settings = dict[str, object]

_BARE: Settings = {"safeguard": False}
# Piekarski states 1e-5 and no bracketing step; his tables need these.
_PIEKARSKI: Settings = _BARE | {"line-search": "newton-1d", "line-step": 0.1, "line-tolerance": 1e-8}
_FMINUNC: Settings = _BARE | {
    "line-search": "fletcher",
    "scaled": True,
    "error": "gradient-max",
    "relative-to-start": True,
}
_STAGES: Settings = _BARE | {"factor": 10, "inner": "step-splitting", "error": "relative"}
_KHARCHISTOV_TABLEAU: Settings = {"rhs": "first", "rows": "sorted", "slacks": "x"}
_TABLEAUX: dict[str, Settings] = {
    "piekarski": {"rows": "unlabelled"},
    "kharchistov": _KHARCHISTOV_TABLEAU,
    "kaszynski": {"rows": "unlabelled", "cost-sign": "minus", "slacks": "s"},
}

CONVENTIONS: dict[str, dict[str, Settings]] = {
    "golden-section": {
        "piekarski": {},
        "kharchistov": {"ratio": 0.618, "probes": "reuse", "answer": "best"},
        "gawrylczyk": {"ratio": 0.618, "probes": "reuse", "tie": "right"},
    },
    "hooke-jeeves": {"gawrylczyk": {"after-failed-jump": "shrink"}},
    "rosenbrock": {"gawrylczyk": {"rotate": "sweep-fails"}},
    "powell-1": {"gawrylczyk": _BARE | {"stop-test": "restart"}},
    "nelder-mead": {
        "piekarski": _BARE,
        "gawrylczyk": _BARE | {"simplex": "regular", "contractions": "inside", "error": "diameter"},
        "fminsearch": _BARE | {"error": "fminsearch"},
    },
    "gradient-descent": {"kaszynski": {"step-size": 0.1}},
    "steepest-descent": {
        "piekarski": _PIEKARSKI,
        "kharchistov": {},
        "kaszynski": _BARE | {"line-search": "grid"},
    },
    "conjugate-gradient": {"piekarski": _BARE | {"restart": 0}},
    "fletcher-reeves": {"piekarski": _PIEKARSKI | {"restart": 0}},
    "polak-ribiere": {"piekarski": _PIEKARSKI | {"restart": 0}},
    "newton": {"piekarski": _PIEKARSKI, "kharchistov": _BARE, "kaszynski": _BARE | {"ridge": 0.001}},
    "dfp": {"fminunc": _FMINUNC},
    "bfgs": {"fminunc": _FMINUNC},
    "exterior-penalty": {"kharchistov": _STAGES},
    "log-barrier": {"kharchistov": _STAGES},
    "inverse-barrier": {"kharchistov": _STAGES},
    "shifted-penalty": {"piekarski": _BARE | {"factor": 1}},
    "approximating-programming": {"kharchistov": _BARE | {"error": "relative"}},
    "simplex": _TABLEAUX | {"piekarski": {"rows": "unlabelled", "artificials": "every-row"}},
    "dual-simplex": _TABLEAUX,
    "branch-and-bound": {
        "piekarski": _BARE,
        "kharchistov": {"order": "best-bound", "prune": "no-better"},
    },
    "gomory": {
        "piekarski": {"rows": "unlabelled", "tie": "first"},
        "kharchistov": _KHARCHISTOV_TABLEAU,
    },
    "simulated-annealing": {"kaszynski": {"adaptive": False}},
}


def with_convention(name: str, given: Settings) -> Settings:
    """The settings given, over those of the convention among them."""
    rest = {key.replace("_", "-"): value for key, value in given.items()}
    convention = rest.pop("convention", None)
    if convention is None:
        return rest
    if name not in CONVENTIONS:
        raise ProblemError("this method has no named conventions; its defaults follow its source")
    key = str(convention).lower().replace("ń", "n")
    if key not in CONVENTIONS[name]:
        raise ProblemError(
            "the setting “{name}” must be one of: {known}",
            name="convention",
            known=", ".join(CONVENTIONS[name]),
        )
    return CONVENTIONS[name][key] | rest
