"""Load from a student's file only the statements that a function needs, so that its demos never run."""

import ast
import re
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

SILENCED = {
    *("matplotlib", "mpl_toolkits", "pylab", "seaborn", "plotly", "tkinter", "turtle", "IPython"),
    *("tabulate", "prettytable", "colorama", "termcolor"),
}
REMOVED_FROM_NUMPY = {
    **{"float": "float64", "float_": "float64", "int": "int64", "complex": "complex128"},
    **{"Inf": "inf", "infty": "inf", "NaN": "nan", "mat": "asmatrix", "row_stack": "vstack"},
}
SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
MUTATORS = ("append", "extend", "update", "insert", "add")


class Inert:
    """Stands in for a plotting library and whatever comes of it."""

    def __init__(self, size: int = 2) -> None:
        self._size = size

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return (lambda *n, **_: (Inert(), Inert(max(n, default=2)))) if name == "subplots" else Inert()

    def __iter__(self) -> Any:
        return iter([Inert() for _ in range(self._size)])

    def _any(self, *_: Any, **__: Any) -> Any:
        return Inert()

    __call__ = __getitem__ = __setitem__ = __add__ = __radd__ = _any


def free_names(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    names = {name for child in ast.iter_child_nodes(node) for name in free_names(child)}
    if not isinstance(node, SCOPES):
        return names
    inner = list(ast.walk(node))
    own = {n.id for n in inner if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    own |= {n.arg for n in inner if isinstance(n, ast.arg)}
    outer = {name for n in inner if isinstance(n, ast.Global) for name in n.names}
    defaults = [d for n in inner if isinstance(n, ast.arguments) for d in (*n.defaults, *n.kw_defaults) if d]
    return (names - own) | outer | {name for default in defaults for name in free_names(default)}


def bound_names(node: ast.AST) -> set[str]:
    """Those that the statement sets or changes."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.alias):
        return {node.asname or node.name.partition(".")[0]}
    if isinstance(node, SCOPES) or (isinstance(node, ast.If) and "__name__" in free_names(node.test)):
        return set()
    is_store = isinstance(getattr(node, "ctx", None), ast.Store)
    if isinstance(node, ast.Name):
        return {node.id} if is_store else set()
    if isinstance(node, ast.Attribute | ast.Subscript) and (
        is_store or getattr(node, "attr", "") in MUTATORS
    ):
        return {node.value.id} if isinstance(node.value, ast.Name) else set()
    return {name for child in ast.iter_child_nodes(node) for name in bound_names(child)}


class Statement:
    def __init__(self, line: int, binds: set[str], node: ast.stmt | SyntaxError) -> None:
        self.line, self.binds, self.node = line, binds, node


def statements_of(text: str, file: str) -> list[Statement]:
    """A file that does not parse is taken a piece at a time."""
    try:
        return [Statement(node.lineno, bound_names(node), node) for node in ast.parse(text, file).body]
    except (SyntaxError, ValueError):
        pass
    found, pieces, before = (
        [],
        re.split(r"(?m)^(?=[^\s#)\]}]\w)(?!else|elif|except|finally)|^(?=\w ?=)", text),
        0,
    )
    while pieces:
        # A decorator or a long string runs on into the next pieces.
        for count in (*range(1, min(len(pieces), 12) + 1), 1):
            piece = "".join(pieces[:count])
            try:
                nodes = ast.parse("\n" * before + piece, file).body
            except (SyntaxError, ValueError) as error:
                nodes, fault = None, SyntaxError(getattr(error, "msg", str(error)))
                fault.filename, fault.lineno = file, getattr(error, "lineno", None) or before + 1
            else:
                break
        if nodes is None:
            found.append(Statement(before + 1, set(re.findall(r"\A(?:def |class )?\s*(\w+)", piece)), fault))
        found += [Statement(node.lineno, bound_names(node), node) for node in nodes or ()]
        pieces, before = pieces[count:], before + piece.count("\n")
    return found


class Module:
    def __init__(self, loader: "Loader", at: int, statements: list[Statement]) -> None:
        self._loader, self._file, self._statements = loader, str(at), statements
        self._done: set[Statement] = set()
        self.module = ModuleType(f"student{at}")
        sys.modules[self.module.__name__] = self.module  # dataclasses look it up

    def defines(self, name: str) -> bool:
        return any(name in statement.binds for statement in self._statements)

    def get(self, name: str) -> Any:
        space, given = vars(self.module), self._loader.shared
        space.update(given)
        wanted, needed = {name, "*", "annotations"}, set[Statement]()
        while fresh := [s for s in self._statements if s not in needed and (s.binds & wanted) - given.keys()]:
            needed.update(fresh)
            wanted.update(*(free_names(s.node) for s in fresh if isinstance(s.node, ast.AST)))
        for statement in self._statements:
            if statement in needed and statement not in self._done:
                self._done.add(statement)
                self._run(statement, wanted)
                space.update(given)
        if name not in space:
            raise self._loader.errors.get(name) or NameError(f"name {name!r} is not defined")
        return space[name]

    def _run(self, statement: Statement, wanted: set[str]) -> None:
        node, space = statement.node, vars(self.module)
        try:
            if isinstance(node, SyntaxError):
                raise node
            if isinstance(node, ast.ImportFrom) and (own := self._loader.own(node.module or "")):
                for alias in node.names:
                    names = filter(own.defines, wanted - {"*"}) if alias.name == "*" else [alias.name]
                    space.update({alias.asname or name: own.get(name) for name in names})
            else:
                flags = 0x1000000  # annotations stay unevaluated
                exec(compile(ast.Module([node], []), self._file, "exec", flags), space)
        except (Exception, SystemExit) as error:
            self._loader.errors.update(dict.fromkeys(statement.binds, error))
        if numpy := sys.modules.get("numpy"):
            for old, new in REMOVED_FROM_NUMPY.items():
                vars(numpy).setdefault(old, getattr(numpy, new))


class Loader:
    """Also the importer of the student's own modules, and of the libraries that are silenced."""

    def __init__(self, sources: list[dict[str, str]]) -> None:
        self.sources = sources
        self.draws_lots = any("random" in source["text"] for source in sources)
        self.shared: dict[str, Any] = {}
        self.errors: dict[str, BaseException] = {}
        self._parsed: dict[int, list[Statement]] = {}
        self._modules: dict[int, Module] = {}
        self._folders = {part for source in sources for part in source["name"].split("/")[:-1]}
        sys.meta_path.insert(0, self)

    def fresh(self, at: int, line: int | None, shared: dict[str, Any]) -> Module:
        """With a `line`, nothing after it is redefined."""
        self.shared, self.errors, self._modules = shared, {}, {}
        return self._module(at, line)

    def _module(self, at: int, line: int | None = None) -> Module:
        if at not in self._parsed:
            self._parsed[at] = statements_of(self.sources[at]["text"], str(at))
        if at not in self._modules:
            kept, settled = [], set[str]()
            for own in self._parsed[at]:
                if not line or own.line <= line or not own.binds & settled:
                    kept.append(own)
                    settled |= own.binds
            self._modules[at] = Module(self, at, kept)
        return self._modules[at]

    def own(self, name: str) -> Module | None:
        package, _, stem = name.rpartition(".")
        if name in ("numpy", "scipy", "math", "random") or package.rpartition(".")[2] not in {
            "",
            *self._folders,
        }:
            return None
        return next((self._module(at) for at, own in enumerate(self.sources) if own["stem"] == stem), None)

    def cause_of(self, error: BaseException) -> BaseException:
        """A name may be undefined because its statement failed."""
        return self.errors.get(getattr(error, "name", ""), error) if isinstance(error, NameError) else error

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        importer = sys._getframe(1)
        while "importlib" in importer.f_code.co_filename and importer.f_back:
            importer = importer.f_back
        # A library's own imports must not meet a student's file of the same name.
        is_own = importer.f_code.co_filename.isdigit() and (self.own(name) or name in self._folders)
        is_ours = is_own or name.partition(".")[0] in SILENCED
        return ModuleSpec(name, self, is_package=True) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def attribute(name: str) -> Any:
            own = self.own(module.__name__)
            if name.startswith("__") or (own and not own.defines(name)) or module.__name__ in self._folders:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return own.get(name) if own else print if name == "display" else getattr(Inert(), name)

        vars(module)["__getattr__"] = attribute
