"""The `optigrade` command. Each command imports what it needs when it runs, so `--help` stays quick."""

import gc
import io
import os
import re
import sys
from typing import Annotated

import typer

from grader import __version__
from grader.cli import authoring, exports, marks, methods, papers, servers, setup
from grader.cli.options import Lang, language_in
from grader.language import Text, joined, tr

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command("list")(setup.list_all)
app.command()(methods.run)
app.command()(papers.report)
app.command()(papers.solve)
app.command()(papers.handout)
app.command()(marks.check)
app.command()(marks.grade)
app.command()(servers.review)
app.command()(servers.serve)
app.command()(authoring.new)
app.command()(authoring.validate)
app.add_typer(exports.app, name="export")
app.command()(setup.doctor)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"optigrade {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    lang: Lang = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """A grader for university courses in optimisation methods."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would otherwise choke on ε
            stream.reconfigure(encoding="utf-8", errors="replace")
    # Laying out a page makes many short-lived objects, and frequent collection costs a fifth of the time.
    gc.set_threshold(100_000)
    # Our matrices are tiny, and the library's idle threads would spin against the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = run(sys.argv[1:])
    gc.freeze()  # or the interpreter's exit walks every object once more
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """The exit status. Whatever goes wrong is one line on standard error."""
    language = language_in(arguments)
    try:
        status = app(arguments, prog_name="optigrade", standalone_mode=False, obj=language)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (typer.Abort, KeyboardInterrupt):
        return 130
    except Exception as error:
        if not arguments:
            print(getattr(error, "message", error))
            return 2
        print(
            "optigrade:",
            " ".join(re.sub(r"[\x00-\x1f]", " ", language.say(_explained(error))).split()),
            file=sys.stderr,
        )
        return 2
    return status if isinstance(status, int) else 0


def _explained(error: Exception) -> Text:
    from grader.errors import explained

    if hasattr(error, "format_message"):
        return joined(error.format_message().rstrip(".") + ".", tr("See --help."))
    return explained(error)
