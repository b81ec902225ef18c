"""Each promise of docs/security.md, against files and a server that the test sets up."""

import os
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import reference
from grader import limits
from grader.sandbox import confinement, interpreters, session
from grader.sandbox.calls import Call, Manner, Request
from grader.sandbox.confinement import Confinement
from grader.sandbox.definitions import definitions_in
from grader.sandbox.sources import read_sources

WRAPPERS = {
    "py": "import os, socket, subprocess\ndef probe():\n    {}\n",
    "m": "function y = probe()\n{}\nend\n",
    "R": "probe <- function() {{ {} }}\n",
}


def call(kind, body, suffix="py"):
    sources = read_sources(WRAPPERS[suffix].format(body).encode(), f"probe.{suffix}")
    with closing(session.Session(sources, interpreters.executable(sources[0].language), kind)) as own:
        return own.call(definitions_in(sources)[0], Request(Call(()), 1), Manner())


@pytest.fixture(params=[Confinement.BUBBLEWRAP, Confinement.LANDLOCK])
def kind(request, monkeypatch):
    monkeypatch.setenv("OPTIGRADE_CONFINEMENT", request.param)
    if confinement.available() is not request.param and not os.environ.get("CI"):
        pytest.skip(f"this machine has no {request.param}")
    return request.param


@pytest.fixture
def open_file():
    """Anyone may read and write it, so that only the confinement protects it."""
    with confinement.workspace() as folder:
        path = folder / "marks.txt"
        path.write_text("42\n")
        path.chmod(0o666)
        folder.chmod(0o777)
        yield path


def is_stopped(kind, body, suffix="py"):
    """The same code has to work unconfined, or the test would prove nothing."""
    assert call(Confinement.NONE, body, suffix).failure is None
    failure = call(kind, body, suffix).failure
    return failure is not None and failure.ending == "error"


@pytest.mark.parametrize(
    ("suffix", "body"),
    [("py", "return open('{}').read()"), ("m", "y = fileread('{}');"), ("R", "readLines('{}')")],
)
def test_other_files_cannot_be_read(kind, open_file, suffix, body):
    assert is_stopped(kind, body.format(open_file), suffix)


def test_other_folders_cannot_be_listed(kind, open_file):
    assert is_stopped(kind, f"return os.listdir('{open_file.parent}')")


def test_the_reference_cannot_be_read(kind):
    assert is_stopped(kind, f"return open({reference.__file__!r}).read()")


def test_an_installed_copy_is_hidden_among_the_libraries(kind, open_file, monkeypatch):
    for package in ("reference", "library"):
        (open_file.parent / package).mkdir()
        (open_file.parent / package / "__init__.py").write_text("x = 1\n")
    for module in (confinement, interpreters):
        monkeypatch.setattr(module, "package_folders", lambda: [open_file.parent])
    monkeypatch.setattr(confinement, "_secrets", confinement._secrets.__wrapped__)
    assert call(kind, "import library; return library.x").value == 1
    assert is_stopped(kind, f"return open('{open_file.parent}/reference/__init__.py').read()")


@pytest.mark.parametrize(
    "body",
    [
        "open('{}', 'w').write('0')",
        "open('{}.new', 'w').write('0')",
        "os.remove('{}')",
        "os.truncate('{}', 0)",
        "os.chmod('{}', 0)",
        "os.link('{}', 'own'); open('own', 'w').write('0')",
    ],
)
def test_nothing_outside_can_be_changed(kind, open_file, body):
    assert call(kind, body.format(open_file)).failure.ending == "error"
    assert (open_file.read_text(), open_file.stat().st_mode & 0o777) == ("42\n", 0o666)
    assert not open_file.with_suffix(".txt.new").exists()


def test_the_scratch_folder_is_its_own_and_goes_away(kind):
    reply = call(kind, "open('a', 'w').write('7'); return [open('a').read(), os.getcwd()]")
    assert reply.value[0] == "7" and not Path(reply.value[1]).exists()


def test_a_file_is_limited_in_size(kind):
    assert call(kind, "open('a', 'wb', 0).truncate(50 * 1024**2)").failure is None
    assert call(kind, "open('a', 'wb', 0).truncate(51 * 1024**2)").failure


@pytest.mark.parametrize("family", ["SOCK_STREAM", "SOCK_DGRAM"])
def test_no_network(kind, family):
    with socket.socket(type=getattr(socket, family)) as server:
        server.bind(("127.0.0.1", 0))
        if family == "SOCK_STREAM":
            server.listen()
        body = f"s = socket.socket(type=socket.{family}); s.connect({server.getsockname()}); s.send(b'x')"
        assert is_stopped(kind, body)


def test_no_process_can_be_started(kind):
    assert is_stopped(kind, "subprocess.run(['true'])")
    assert is_stopped(kind, "os.fork() or os._exit(0)")


def test_no_other_process_can_be_signalled(kind):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as other:
        assert is_stopped(kind, f"os.kill({other.pid}, 0)")
        other.communicate(b"\n")


def test_it_is_unprivileged_and_has_none_of_the_environment(kind, monkeypatch):
    monkeypatch.setenv("COURSE_TOKEN", "secret")
    user, names = call(kind, "return [os.geteuid(), list(os.environ)]").value
    assert user != 0 and "COURSE_TOKEN" not in names
    assert call(kind, "os.setresuid(0, 0, 0)").failure.ending == "error"


def test_no_process_is_left_behind(kind):
    code = b"import threading\ndef probe():\n    threading.Thread(target=threading.Event().wait).start()\n"
    sources = read_sources(code, "probe.py")
    with closing(session.Session(sources, interpreters.executable(sources[0].language), kind)) as own:
        assert own.call(definitions_in(sources)[0], Request(Call(()), 1), Manner()).failure is None
        process = Path(f"/proc/{own._child._started.pid}")
        assert b"optigrade_serve" in (process / "cmdline").read_bytes()
    assert not process.exists()


@pytest.mark.parametrize(
    ("suffix", "body", "ending"),
    [
        ("py", "while True: pass", "time"),
        ("py", "import threading; threading.Event().wait()", "time"),
        ("m", "while true, end", "time"),
        ("R", "repeat {}", "time"),
        ("py", "return len(bytearray(1024**3))", "memory"),
        ("m", "y = numel(ones(2^27, 1) + (1:2^27)');", "memory"),
        ("R", "length(numeric(2^27))", "memory"),
        ("py", "while True: print('x' * 9999)", "output"),
        ("m", "while true, disp(repmat('x', 1, 9999)), end", "output"),
        ("R", "repeat cat(strrep('x', 9999))", "output"),
        ("py", "os._exit(0)", "crash"),
    ],
)
def test_each_limit_ends_a_runaway(suffix, body, ending, monkeypatch):
    monkeypatch.setattr(limits, "CODE_SECONDS", 1 if ending == "time" else 10)
    monkeypatch.setattr(session, "GRACE_SECONDS", 0.1)
    assert call(confinement.available(), body, suffix).failure.ending == ending


def test_the_limits_hold_under_either_confinement(kind, monkeypatch):
    assert call(kind, "return len(bytearray(1024**3))").failure.ending == "memory"
    monkeypatch.setattr(limits, "CODE_SECONDS", 1)
    assert call(kind, "while True: pass").failure.ending == "time"


def test_work_just_within_the_limits_is_done(kind):
    reply = call(kind, "print('x' * (1024**2 - 1)); return len(bytes(900 * 1024**2))")
    assert (reply.value, len(reply.printed), reply.is_flood) == (900 * 1024**2, 1024**2, False)


def test_the_code_dies_with_the_grader(kind):
    script = (
        "from tests.grader.sandbox.test_confinement import *\n"
        "sources = read_sources(b'def probe():\\n    while True: pass', 'probe.py')\n"
        "python = interpreters.executable(sources[0].language)\n"
        f"own = session.Session(sources, python, Confinement('{kind}'))\n"
        "child = session._Child(confinement.start(own._program, own._folder, own._confinement))\n"
        "child.ask(b'')\n"
        "child._write(interpreters.message(Request(Call(()), 1), *definitions_in(sources), 0, Manner(), 0))\n"
        "print(child._started.pid, flush=True)\n"
        "own._cleanup.close()\n"
        "os._exit(0)\n"
    )
    stat = Path(f"/proc/{int(subprocess.check_output([sys.executable, '-c', script]))}/stat")

    def is_running():
        try:
            return stat.read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    deadline = time.monotonic() + 20
    while is_running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running()


@pytest.mark.parametrize(
    "forged",
    ['{"value": ', "[1]", '{"path": [["x"]]}', '{"error": 1, "ending": "correct"}', "[" * 100_000],
    ids=["cut", "list", "path", "ending", "deep"],
)
def test_a_forged_reply_is_only_data(forged):
    reply = call(confinement.available(), f"print('\\x1e\\x1f' + {forged!r}, flush=True)")
    assert reply.failure.ending == "crash"
