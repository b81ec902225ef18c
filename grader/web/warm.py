"""Loaded once by the process that workers are forked from, so that a new worker is ready at once."""

import gc
from pkgutil import resolve_name

from grader.exhibits import Curve, Math, Plot
from grader.language import Language, verbatim
from grader.reports.pages import contents
from grader.tasks.kinds import KINDS

for name in (*(f"grader.tasks.{kind}" for kind in KINDS.values()), "grader.web.student.work"):
    resolve_name(name)
for lang in Language:
    contents((), lang)
    lang.say(verbatim(0))
_X = verbatim("x")
contents((Math("x^2"), Plot(_X, _X, _X, (Curve(None, ((0, 0), (1, 1))),))), Language.EN)
gc.set_threshold(100_000)
gc.freeze()
