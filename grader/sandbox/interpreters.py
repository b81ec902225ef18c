"""Find the interpreter of each language, and lay out the files that it is to run."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from grader.sandbox.calls import Manner, Request
from grader.sandbox.confinement import HARNESS, Program, package_folders
from grader.sandbox.definitions import Definition
from grader.sandbox.matlab import parts_of
from grader.sandbox.sources import CodeLanguage, Source
from grader.sandbox.spelling import MATLAB, PYTHON, R, Speller

NAMES = {MATLAB: "GNU Octave", PYTHON: "Python", R: "R"}
_COMMANDS = {MATLAB: "octave-cli", R: "Rscript"}
# The Windows installers leave PATH alone.
_ON_WINDOWS = {MATLAB: "GNU Octave/Octave-*/mingw64/bin/octave-cli.exe", R: "R/R-*/bin/Rscript.exe"}
_INSTALL = {
    "darwin": {MATLAB: "brew install octave", R: "brew install r"},
    "win32": {MATLAB: "winget install GNU.Octave", R: "winget install RProject.R"},
    "linux": {MATLAB: "sudo apt-get install octave", R: "sudo apt-get install r-base-core"},
}
_SILENCED = """
    figure clf cla close hold grid box axis axes gca gcf subplot tiledlayout nexttile drawnow shg set get
    plot plot3 fplot ezplot semilogx semilogy loglog scatter scatter3 stem stairs bar histogram quiver fill
    patch line rectangle xline yline contour contourf contour3 fcontour ezcontour fimplicit surf surfc fsurf
    mesh meshc title sgtitle subtitle xlabel ylabel zlabel legend text annotation xlim ylim zlim xticks yticks
    colorbar colormap shading view clabel saveas savefig print exportgraphics animatedline addpoints waitbar
    msgbox writetable writematrix clc pause beep keyboard system diary warning
"""
_STAND_INS = {
    **dict.fromkeys(_SILENCED.split(), "varargout = repmat({struct()}, 1, nargout);"),
    "input": "varargout = {[]};",
    "matches": "varargout = {strcmp(varargin{1:2})};",
    "height": "varargout = {rows(varargin{1})};",
    "string": "varargout = {optigrade_text(varargin{1})};",
    **dict.fromkeys(("table", "array2table", "cell2table"), "varargout = {struct('data', {varargin})};"),
    # Octave's diagonal matrices do not broadcast, and its round takes no digits.
    **{name: f"varargout = {{full(builtin('{name}', varargin{{:}}))}};" for name in ("eye", "diag")},
    "round": "u = 10^sum([varargin{2:min(2, end)}]); varargout = {builtin('round', varargin{1} * u) / u};",
    # Octave's own would start makeinfo.
    "print_usage": "error('Invalid call of a library function');",
}


def install_command(language: CodeLanguage) -> str:
    return _INSTALL.get(sys.platform, _INSTALL["linux"])[language]


def executable(language: CodeLanguage) -> Path | None:
    if language is PYTHON:
        return Path(sys.executable).resolve()
    if found := shutil.which(_COMMANDS[language]):
        return Path(found).resolve()
    return max(Path("C:/Program Files").glob(_ON_WINDOWS[language]), default=None)


def version(language: CodeLanguage) -> str | None:
    if (path := executable(language)) is None:
        return None
    said = subprocess.run([path, "--version"], capture_output=True, check=False)
    number = re.search(rb"\d+\.\d+\.\d+", said.stdout + said.stderr)
    return number[0].decode() if number else None


def prepare(sources: Sequence[Source], path: Path, code: Path) -> Program:
    """Writes the harness and the sources, all in one language, into `code`."""
    language = sources[0].language
    for name, text in {MATLAB: _matlab_files, PYTHON: _python_files, R: _r_files}[language](sources):
        (code / name).parent.mkdir(parents=True, exist_ok=True)
        (code / name).write_text(text, encoding="utf-8", newline="\n")
    if language is PYTHON:
        command = (str(path), "-I", "-S", "-B", "-X", "utf8", str(code / "optigrade_serve.py"))
        return Program(command, (path, Path(sys.base_prefix).resolve() / "lib", *package_folders()))
    return _octave(path, code) if language is MATLAB else _r(path, code)


def _harness(pattern: str) -> Iterator[tuple[str, str]]:
    return ((path.name, path.read_text(encoding="utf-8")) for path in HARNESS.glob(pattern))


def _python_files(sources: Sequence[Source]) -> Iterator[tuple[str, str]]:
    yield from _harness("optigrade_*.py")
    listed = [{"name": source.name, "stem": source.stem, "text": source.text} for source in sources]
    yield "job.json", json.dumps({"packages": list(map(str, package_folders())), "sources": listed})


def _r_files(sources: Sequence[Source]) -> Iterator[tuple[str, str]]:
    yield from _harness("*.R")
    yield from ((f"sources/{at:04}.R", source.text + "\n") for at, source in enumerate(sources))


def _matlab_files(sources: Sequence[Source]) -> Iterator[tuple[str, str]]:
    """Each source has a folder, whose `private` part keeps its local functions apart from the others'."""
    yield from _harness("*.m")
    words = {word for source in sources for word in re.findall(r"\w+", source.text)}
    for name in (words | {"print_usage"}) & _STAND_INS.keys():
        yield f"silenced/{name}.m", f"function varargout = {name}(varargin)\n{_STAND_INS[name]}\n"
    for at, source in enumerate(sources):
        parts = parts_of(source.text)
        folder = f"{'script' if parts.is_script else 'file'}{at}"
        yield (
            f"{folder}/optigrade_named{at}.m",
            f"function h = optigrade_named{at}(name)\nh = str2func(name);\n",
        )
        if parts.setup:
            yield f"{folder}/setup.txt", "\n".join(parts.setup)
        if method_of := re.search(r"(@\w+)/\w+\.m$", source.name):
            yield f"{folder}/{method_of[1]}/{Path(source.name).name}", source.text
            continue
        for own in parts.functions:
            is_main = own is parts.functions[0] and not parts.is_script
            if not parts.is_class:
                yield f"{folder}/private/{own.name}.m", own.text
            names = {own.name, source.stem} if is_main else {own.name} if parts.is_script else set()
            yield from ((f"{folder}/{name}.m", own.text) for name in names if re.fullmatch(r"\w+", name))


def _octave(path: Path, code: Path) -> Program:
    prefix = path.parents[1]
    options = ("--norc", "--no-history", "--no-line-editing", "--quiet")
    needs = (path, *(prefix / part for part in ("lib", "libexec", "share/octave")))
    moved = {} if prefix == Path("/usr") or sys.platform != "linux" else {"OCTAVE_HOME": str(prefix)}
    return Program((str(path), *options, str(code / "optigrade_serve.m")), needs, moved)


def _r(path: Path, code: Path) -> Program:
    script = code / "serve.R"
    environment = {"R_DEFAULT_PACKAGES": "NULL", "R_ENABLE_JIT": "0", "OPTIGRADE_CODE": str(code)}
    if sys.platform != "linux":
        return Program((str(path), "--vanilla", str(script)), (), environment)
    # Rscript goes through a shell script, which starts processes as confined code may not.
    home = _r_home(path)
    environment |= {"R_HOME": str(home), "LD_LIBRARY_PATH": str(home / "lib")}
    needs = (home.parent, Path("/etc/R"), Path("/usr/share/R"), Path("/usr/local/lib/R"))
    options = ("--no-echo", "--no-restore", "--no-site-file", "--no-init-file", "--no-readline")
    return Program((str(home / "bin/exec/R"), *options, f"--file={script}"), needs, environment)


@cache
def _r_home(rscript: Path) -> Path:
    return Path(subprocess.check_output([rscript.with_name("R"), "RHOME"], text=True).split("\n")[-2])


def message(request: Request, definition: Definition, at: int, manner: Manner, in_place: bool) -> bytes:
    """What the harness is sent. `at` is the position of the definition's source."""
    language = definition.source.language
    spell = Speller(language, manner)
    call, shared = spell(request.expression), spell.record(request.shared)
    if language is MATLAB:
        outputs = min(request.outputs, request.outputs if definition.outputs is None else definition.outputs)
        line = f"{at}, '{definition.name}', {outputs}, {shared}, @(target, named) {call}"
        return f"{len(line.encode()) + 2:10}{{{line}}}".encode()
    place = f"{at}, {definition.name!r}, {definition.line}, {int(in_place)}"
    if language is PYTHON:
        return f"{place}, {shared}, lambda target, named: {call}\n".encode()
    return f"answer({place}, {request.outputs}, {shared}, quote({call}))\n".encode()
