"""Answer calls of a student's Python functions, one for each line of input."""

import builtins
import cmath
import io
import json
import math
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from itertools import islice
from typing import Any

HERE = __file__.removesuffix("optigrade_serve.py")
MOST_RECORDED, MOST_ENTRIES, DEEPEST = 20_000, 10_000, 5
FEW_POINTS = 8  # more at once are a plot
path: list[list[float]] = []


class Elementary:
    """`math` for real numbers, complex numbers and arrays alike."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def function(x: Any, *more: Any) -> Any:
            if isinstance(x, int | float | complex):
                return getattr(cmath if isinstance(x, complex) else math, name)(x, *more)
            library = import_module("sympy" if hasattr(x, "free_symbols") else "numpy")
            return getattr(library, name)(x, *more)

        return function


def array(values: Any) -> Any:
    return import_module("numpy").array(values)


def flat(x: Any) -> list[Any]:
    x = x.tolist() if hasattr(x, "tolist") else x
    return [entry for part in x for entry in flat(part)] if isinstance(x, list | tuple) else [x]


def watched(order: int, size: int, formula: Callable[..., Any]) -> Callable[..., Any]:
    def f(*given: Any) -> Any:
        point = flat(given[0]) if size > 1 and len(given) == 1 else given
        if len(point) != size:
            raise TypeError(f"the objective takes a point of {size} coordinates, not {len(point)}")
        points = [[x] for x in flat(point)] if size == 1 else [point]
        if len(points) <= FEW_POINTS and len(path) < MOST_RECORDED:
            with suppress(TypeError, AttributeError, OverflowError):  # symbols, or a grid
                path.extend([order, *(float(x.real) for x in own)] for own in points)
        try:
            return formula(*point)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan

    return f


def plain(value: Any, depth: int = 0) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, complex):
        return "complex" if value.imag else value.real
    if hasattr(value, "__float__") and not hasattr(value, "eps"):
        return float(value)
    if depth > DEEPEST:
        return None
    if hasattr(value, "_asdict") or hasattr(value, "to_numpy"):
        return plain(value._asdict() if hasattr(value, "_asdict") else value.to_numpy(), depth)
    if isinstance(value, list | tuple | range | set | Iterator):
        return [plain(entry, depth + 1) for entry in islice(value, MOST_ENTRIES)]
    if not isinstance(value, Mapping):
        value = {name: getattr(value, name, None) for name in dir(value) if not name.startswith("_")}
    return {str(name): plain(entry, depth + 1) for name, entry in value.items() if not callable(entry)}


def failure(error: BaseException) -> dict[str, Any]:
    place, frame = (None, 0), error.__traceback__
    while frame:
        if (file := frame.tb_frame.f_code.co_filename).isdigit():
            place = (int(file), frame.tb_lineno)  # type: ignore[assignment]
        frame = frame.tb_next
    ending, text = "library" if isinstance(error, ModuleNotFoundError) else "error", str(error)
    if isinstance(error, SyntaxError) and str(error.filename).isdigit():
        ending, text, place = "syntax", error.msg, (int(str(error.filename)), error.lineno)  # type: ignore[assignment]
    kind = "MemoryError" if isinstance(error, MemoryError) else type(error).__name__
    return {"error": f"{kind}: {text}"[:1000], "ending": ending, "source": place[0], "line": place[1]}


def seed() -> None:
    """So that a second marking gives the same marks."""
    import_module("random").seed(1)
    if "numpy" in sys.modules:
        lots = import_module("numpy.random")
        lots.seed(1)
        vars(lots)["default_rng"] = lambda seed=1: lots.Generator(lots.PCG64(1 if seed is None else seed))


def answer(request: str, loader: Any) -> dict[str, Any]:
    names = {"optigrade_watched": watched, "array": array, "math": Elementary()}
    at, name, line, in_place, shared, call = eval(request, names)
    path.clear()
    module = loader.fresh(at, line if in_place else None, shared)
    if not module.defines(name):
        return {"error": name, "ending": "nested"}
    try:
        target = module.get(name)
        if loader.draws_lots:
            seed()
        return {"value": plain(call(target, module.get)), "path": path}
    except BaseException as error:
        return failure(loader.cause_of(error))


def serve() -> None:
    requests, replies = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "wb")
    with open(HERE + "job.json", encoding="utf-8") as file:  # noqa: PTH123 (pathlib is slow to import)
        job = json.load(file)
    sys.path += [*job["packages"], HERE]
    loader = import_module("optigrade_loading").Loader(job["sources"])
    warnings.simplefilter("ignore")
    sys.stdin, screen = io.StringIO(), sys.stdout
    vars(builtins).update(input=lambda *_: "", display=print, exit=sys.exit, quit=sys.exit)
    vars(time)["sleep"] = lambda _: None
    reply: dict[str, Any] = {}
    while True:
        screen.flush()
        replies.write(b"\x1e\x1f" + json.dumps(reply).encode() + b"\n")
        replies.flush()
        if not (request := requests.readline()):
            return
        sys.stdout = screen
        reply = answer(request, loader)


if __name__ == "__main__":
    serve()
