"""The faults of papers worked by hand, and the methods in which each can occur."""

from typing import NamedTuple

SECTIONS = "dichotomy fibonacci golden-section"
SCANS = "scan scan-refine scan-explore"
SEARCHES = f"passive-search {SECTIONS} {SCANS}"
DESCENTS = "step-splitting steepest-descent gradient-descent newton"
APPROXIMATING, TREE = "approximating-programming", "branch-and-bound"
TABLEAUX = "simplex gomory wolfe-qp"
CUTS = "gomory next-cut"
POINTS = "stationary-points global-extrema lagrange"
STEPS = f"{SEARCHES} {DESCENTS} {APPROXIMATING} {TREE} {TABLEAUX}"
DERIVED = f"{DESCENTS} {POINTS} kkt tangent linearisation penalty-limit wolfe-qp"
ANSWERED = f"{STEPS} penalty-limit"
EVERY = f"{ANSWERED} {POINTS} kkt next-cut quadratic-form tangent linearisation penalty-function"


class Form(NamedTuple):
    mistake: str | None
    methods: str
    story: str


# Faults that leave the working alone, so that one can join a fault of the working in the same problem.
IN_THE_ANSWER = {
    "result-negated": Form("sign-flipped", ANSWERED, "gave -f as f*"),
    "result-miscopied": Form("slip-in-one-cell", f"{ANSWERED} quadratic-form", "miscopied a result"),
    "result-left-out": Form(None, ANSWERED, "left a line of the answer out"),
    "midpoint-given": Form("wrong-result", SECTIONS, "gave the midpoint, not the best point"),
    "worse-probe-given": Form("wrong-result", SECTIONS, "gave the worse of the last probes"),
    "interval-before": Form("wrong-result", SECTIONS, "gave the interval before the last cut"),
    "other-dip-given": Form("wrong-result", "scan", "gave the other local minimum"),
    "result-of-row-before": Form("wrong-result", f"{DESCENTS} {APPROXIMATING}", "gave the point before"),
    "value-of-row-before": Form("wrong-result", f"{DESCENTS} {APPROXIMATING}", "gave f of the point before"),
    "result-of-programme": Form("wrong-result", APPROXIMATING, "gave the linear programme's solution"),
    "one-side-given": Form("bracket-cut-short", "passive-search", "ended the interval at the best point"),
}
IN_THE_WORKING = {
    # Any method
    "neighbour": Form("another-variant", EVERY, "solved this problem of another variant"),
    "cell": Form(
        "slip-in-one-cell",
        f"{STEPS} {POINTS} kkt next-cut matrix-inverse",
        "miscopied a cell, not carried on",
    ),
    "swapped": Form("columns-swapped", f"{SEARCHES} {DESCENTS} {TREE} {POINTS} kkt", "swapped two columns"),
    "repeated": Form("wrong-variable-logged", f"{SECTIONS} {DESCENTS}", "wrote one column twice"),
    "lagging": Form("wrong-variable-logged", DESCENTS, "wrote each f a row late"),
    "optimum-copied": Form("optimum-in-every-row", DESCENTS, "wrote the last point in every row"),
    "one-decimal": Form("rounded-too-early", f"{SECTIONS} {DESCENTS} {APPROXIMATING}", "carried one decimal"),
    "step-short": Form("wrong-number-of-steps", f"{SECTIONS} {DESCENTS}", "did an iteration too few"),
    "step-more": Form(
        "wrong-number-of-steps", f"dichotomy golden-section {DESCENTS}", "did N iterations, or one too many"
    ),
    "derivative-factor": Form("derivative-factor", DERIVED, "got a factor of a derivative's term wrong"),
    "derivative-term-lost": Form("derivative-term-lost", DERIVED, "lost a term of a derivative"),
    "derivative-sign": Form("wrong-derivative", DERIVED, "got the sign of a derivative's term wrong"),
    "miscopied": Form(None, f"{STEPS} {POINTS} kkt linearisation penalty-function", "miscopied the problem"),
    "carried-slip": Form(
        None, f"{SECTIONS} {DESCENTS} {APPROXIMATING} {TREE} {TABLEAUX}", "carried on a slip of arithmetic"
    ),
    "working-left-out": Form(None, STEPS, "gave the answer without the working"),
    "problem-left-out": Form(None, EVERY, "left the problem out"),
    # Searches
    "other-section": Form("another-method", SECTIONS, "cut the interval by another method"),
    "plain-scan": Form("another-method", "scan-refine scan-explore", "scanned in one stage"),
    "reversed": Form("comparison-reversed", SEARCHES, "kept the higher point each time"),
    "from-first-interval": Form("probe-from-wrong-ends", "golden-section fibonacci", "used a first end"),
    "from-inner-point": Form("probe-from-wrong-ends", "golden-section fibonacci", "used the kept probe"),
    "ratio-sign": Form("ratio-sign", "golden-section", "took the ratio as -0.618"),
    "kept-value-miscopied": Form("kept-value-miscopied", "golden-section fibonacci", "kept the other f"),
    "index-late": Form("fibonacci-index", "fibonacci", "lowered the index an iteration late"),
    "binet-bracket": Form("fibonacci-formula", "fibonacci", "took powers of 1 + √5/2 for the numbers"),
    "wrong-n": Form("fibonacci-wrong-n", "fibonacci", "planned for N - 1 or N + 1"),
    "gap-doubled": Form("gap-too-wide", "dichotomy", "probed a whole gap to each side"),
    "grid-misplaced": Form("grid-misplaced", f"passive-search {SCANS}", "put grid points on the ends"),
    # Descents
    "other-descent": Form("another-method", DESCENTS, "took Newton's or exact steepest steps instead"),
    "uphill": Form("step-uphill", "steepest-descent gradient-descent newton", "added the step"),
    "hessian-not-inverted": Form("hessian-not-inverted", "newton", "multiplied by the Hessian"),
    "mixed-derivative-lost": Form("derivative-term-lost", "newton", "took the mixed derivative as 0"),
    "not-divided": Form(None, "newton matrix-inverse", "did not divide by the determinant"),
    "normalisation": Form(
        "normalisation", "step-splitting gradient-descent", "scaled the direction against the rule"
    ),
    "bad-point-kept": Form("bad-point-kept", "step-splitting", "shortened the step but kept the point"),
    "stale-comparison": Form("stale-comparison", "steepest-descent", "compared the grid with its start"),
    "step-confined": Form("step-confined", "steepest-descent", "sought the step in a fixed interval"),
    "stop-on-square": Form("wrong-stop-test", DESCENTS, "tested the square of the norm"),
    "stop-on-one": Form("stop-on-one-coordinate", f"{DESCENTS} {APPROXIMATING}", "tested one coordinate"),
    "step-halved": Form(None, APPROXIMATING, "halved the step instead of using β"),
    "one-limit-tested": Form(None, APPROXIMATING, "took a point that meets one constraint only"),
    # Tableaux, cuts and trees
    "entering-by-size": Form("entering-by-size", "simplex gomory", "brought in the cost largest in size"),
    "largest-past-optimum": Form("entering-by-size", "simplex", "went on from the optimum by size"),
    "least-past-optimum": Form("wrong-entering-column", "simplex", "went on from the optimum"),
    "partner-ignored": Form("wrong-entering-column", "wolfe-qp", "brought in a basic variable's partner"),
    "larger-dual-quotient": Form("wrong-entering-column", "gomory", "took the largest dual quotient"),
    "larger-quotient": Form("wrong-leaving-column", TABLEAUX, "took a quotient that is not the least"),
    "negative-ratio": Form("negative-ratio", TABLEAUX, "admitted a negative quotient"),
    "pivot-row-unscaled": Form("pivot-row-unscaled", TABLEAUX, "eliminated with the undivided row"),
    "squares-not-negated": Form("partly-flipped", "wolfe-qp", "negated only the linear terms"),
    "ends-early": Form(None, f"simplex wolfe-qp {TREE}", "stopped before the optimum was proved"),
    "lesser-fraction": Form("wrong-source-row", CUTS, "cut from a row with a lesser fractional part"),
    "signed-fraction": Form("fraction-by-truncation", CUTS, "took a - trunc(a)"),
    "unsigned-fraction": Form("fraction-by-truncation", CUTS, "took the fractional part of |a|"),
    "slack-mislabelled": Form("cut-slack-mislabelled", CUTS, "named the cut's row by the variable before"),
    "cut-not-negated": Form("sign-flipped", "next-cut", "wrote the cut without its minus signs"),
    "relaxation-rounded": Form("relaxation-rounded", f"gomory {TREE}", "rounded the relaxed optimum"),
    "wrong-bounds": Form("wrong-branching", TREE, "split at the wrong whole numbers"),
    "split-on-whole": Form("branched-on-whole-number", TREE, "split the variable that was whole"),
    "no-pruning": Form("no-pruning", TREE, "split nodes below the record"),
    "bounds-not-inherited": Form(None, TREE, "forgot a node's earlier bounds"),
    "branch-left-out": Form(None, TREE, "left the root's upper branch out"),
    # In symbols
    "kinds-reversed": Form("wrong-kind", f"{POINTS} kkt", "confused minima and maxima"),
    "one-kind-wrong": Form("wrong-kind", POINTS, "gave one point the wrong kind"),
    "extremum-left-out": Form("extremum-left-out", POINTS, "lost an extremum"),
    "limits-ignored": Form(None, "global-extrema", "did not look at the limits at infinity"),
    "multipliers-negated": Form("sign-flipped", "kkt", "gave the multipliers negative"),
    "conditions-unchecked": Form(None, "kkt", "gave the free minimum, which is not feasible"),
    "entry-miscopied": Form(None, "quadratic-form matrix-inverse", "miscopied an entry of the matrix"),
    "taken-as-symmetric": Form(None, "quadratic-form", "doubled the entries above the diagonal"),
    "not-transposed": Form(None, "matrix-inverse", "did not transpose the cofactors"),
    "determinant-negated": Form("sign-flipped", "matrix-inverse", "got the determinant's sign wrong"),
    "slopes-exchanged": Form(None, "tangent", "put each slope with the other variable"),
    "value-left-out": Form(None, "linearisation", "left g(x0) out of a constraint"),
    "not-turned": Form("inequality-reversed", "linearisation penalty-function kkt", "took >= as <="),
    "barrier-sign": Form("barrier-sign", "penalty-function penalty-limit", "gave the barrier the other sign"),
    "no-cut-off": Form("inactive-penalised", "penalty-function", "squared a constraint that holds"),
    "barrier-outside": Form(None, "penalty-function", "chose a barrier for a start outside"),
    "coefficient-left-out": Form(None, "penalty-function", "left R out"),
    "other-penalty": Form("another-method", "penalty-limit", "used the other kind of penalty"),
    "limit-reversed": Form("penalty-softens", "penalty-limit", "let the exterior R go to 0"),
}
FORMS = IN_THE_ANSWER | IN_THE_WORKING
