"""Start a program so that it sees only its interpreter and writes only to a scratch folder."""

import contextlib
import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache, lru_cache
from pathlib import Path

from grader import limits
from grader.resources import ASSIGNMENTS, TEMPLATES
from grader.sandbox import seccomp

HARNESS = Path(__file__).resolve().parent / "harness"
INSTALL = "sudo apt-get install bubblewrap libseccomp2 util-linux"
NOBODY = 65534
BACKSTOP_SECONDS = 600  # of CPU for a whole process, should the grader itself be killed
_SYSTEM = (
    *("/usr/bin", "/usr/lib", "/usr/lib64", "/usr/libexec", "/bin", "/lib", "/lib64"),
    *("/usr/share/zoneinfo", "/etc/ld.so.cache", "/etc/alternatives"),
)
_DEVICES = ("/dev/null", "/dev/zero", "/dev/urandom")
_READ_ANYWHERE = {2: "dac_read_search", 1: "dac_override"}  # capabilities, by their bit


class Confinement(StrEnum):
    BUBBLEWRAP = "bubblewrap"
    LANDLOCK = "landlock"
    USER = "user"  # only another user, in a container that is thrown away
    NONE = "none"


@dataclass(frozen=True)
class Program:
    """`needs` are the folders that it reads, besides the system's."""

    command: tuple[str, ...]
    needs: tuple[Path, ...] = ()
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Started:
    """Under bubblewrap the program is the child of `init`, the first process of its namespace."""

    process: "subprocess.Popen[bytes]"
    init: int | None = None

    @property
    def pid(self) -> int:
        if self.init:
            with contextlib.suppress(OSError, ValueError):
                return int(Path(f"/proc/{self.init}/task/{self.init}/children").read_text())
        return self.process.pid

    def end(self) -> None:
        if self.init and self.process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.init, 9)  # bubblewrap ends once the namespace is empty
        else:
            self.process.kill()
        self.process.wait()


def available() -> Confinement:
    """The best that works here. $OPTIGRADE_CONFINEMENT allows only the one that it names."""
    asked = os.environ.get("OPTIGRADE_CONFINEMENT")
    kinds = (kind for kind in (Confinement.BUBBLEWRAP, Confinement.LANDLOCK) if not asked or asked == kind)
    is_user = asked == Confinement.USER and sys.platform == "linux" and os.geteuid() == 0
    return next(filter(_works, [Confinement.USER] if is_user else kinds), Confinement.NONE)


@cache
def _works(kind: Confinement) -> bool:
    if sys.platform != "linux":
        return False
    try:
        with workspace() as folder:
            with start(Program((_tool("true"),)), folder, kind).process as process:
                process.communicate()
            return process.returncode == 0
    except OSError:
        return False


@contextlib.contextmanager
def workspace() -> Iterator[Path]:
    """A folder that holds `code`, to be read, and `scratch`, to be written."""
    holder = tempfile.TemporaryDirectory(prefix="optigrade-", ignore_cleanup_errors=True)
    folder = Path(holder.name).resolve()
    try:
        (folder / "code").mkdir()
        (folder / "scratch").mkdir()
        yield folder
    finally:
        with contextlib.suppress(RecursionError):
            holder.cleanup()


def start(program: Program, folder: Path, kind: Confinement) -> Started:
    scratch = folder / "scratch"
    environment = {
        **(os.environ if kind is Confinement.NONE else {"PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}),
        **dict.fromkeys(("HOME", "TMPDIR"), str(scratch)),
        **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
        **program.environment,
    }

    def spawn(command: Iterable[object], *handles: int) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            list(map(str, command)),
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=scratch,
            env=environment,
            pass_fds=handles,
            start_new_session=kind is not Confinement.NONE,
        )

    if kind is Confinement.NONE:
        return Started(spawn([*(_limited() if shutil.which("prlimit") else ()), *program.command]))
    for path in (folder / "code", *(folder / "code").rglob("*")):
        path.chmod(0o755)
    readable = tuple(path for path in (*map(Path, _SYSTEM), *program.needs) if path.exists())
    if kind is Confinement.USER:
        folder.chmod(0o711)
        os.chown(scratch, NOBODY, NOBODY)
        return Started(spawn(_unprivileged(program)))
    if kind is Confinement.LANDLOCK:
        return Started(spawn(_under_landlock(program, (*readable, folder / "code"), folder)))
    told, teller = os.pipe()
    with tempfile.TemporaryFile(buffering=0) as rules, os.fdopen(told, "rb") as answer:
        try:
            rules.write(seccomp.program())
            rules.seek(0)
            handles = ("--seccomp", rules.fileno(), "--info-fd", teller)
            command = [_tool("bwrap"), *handles, *_under_bubblewrap(program, readable, folder)]
            process = spawn(command, rules.fileno(), teller)
        finally:
            os.close(teller)
        return Started(process, json.loads(answer.read() or "{}").get("child-pid"))


def _tool(name: str) -> str:
    if path := shutil.which(name, path="/usr/bin:/bin") or shutil.which(name):
        return path
    raise FileNotFoundError(name)


def _limited() -> list[str]:
    sizes = (f"--as={limits.CODE_MEMORY_BYTES}", f"--fsize={limits.FILE_BYTES}", "--core=0", "--nofile=256")
    return [_tool("prlimit"), *sizes, f"--cpu={BACKSTOP_SECONDS}"]


def _unprivileged(program: Program, capability: str | None = None) -> list[str]:
    kept = f"-all,+{capability}" if capability else "-all"
    user = (f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups", f"--inh-caps={kept}")
    as_nobody = (*user, f"--ambient-caps={kept}") if os.geteuid() == 0 else ()
    return [*_limited(), _tool("setpriv"), *as_nobody, "--pdeathsig=KILL", *program.command]


def _under_bubblewrap(program: Program, readable: tuple[Path, ...], folder: Path) -> list[object]:
    code, scratch = folder / "code", folder / "scratch"
    options: list[object] = [f"--unshare-{space}" for space in ("net", "pid", "ipc", "uts")]
    options += ["--die-with-parent"]
    if os.geteuid() == 0:  # the mounts are made as root, since nobody else may reach the interpreter
        options += ["--cap-drop", "ALL", "--cap-add", "CAP_SETUID", "--cap-add", "CAP_SETGID"]
    else:
        options += ["--unshare-user", "--uid", NOBODY, "--gid", NOBODY]
    options += [*_mounts(readable), *_mounts((code,))]
    # The loader finds a relocatable interpreter's libraries through this link.
    options += ["--dir", "/proc/self", "--symlink", Path(program.command[0]).resolve(), "/proc/self/exe"]
    options += ["--dir", "/dev", *(part for path in _DEVICES for part in ("--dev-bind", path, path))]
    options += [*_scratch_options(), "--tmpfs", scratch, "--remount-ro", "/", "--chdir", scratch]
    return [*options, *_unprivileged(program)]


@lru_cache(maxsize=16)
def _mounts(readable: tuple[Path, ...]) -> list[object]:
    options: list[object] = []
    outermost = [path for path in dict.fromkeys(readable) if not set(path.parents) & set(readable)]
    for parent in sorted({parent for path in outermost for parent in path.parents[:-1]}):
        options += ["--dir", parent]
    for path in outermost:
        options += ["--ro-bind", path, path]
        for secret in _secrets():
            if secret.is_relative_to(path.resolve()):
                inside = path / secret.relative_to(path.resolve())
                options += ["--tmpfs", inside, "--remount-ro", inside]
    return options


@cache
def _scratch_options() -> tuple[object, ...]:
    usage = subprocess.run([_tool("bwrap"), "--help"], capture_output=True, check=False).stdout
    return ("--perms", "0777", *(("--size", limits.FILE_BYTES) if b"--size" in usage else ()))


def _under_landlock(program: Program, readable: tuple[Path, ...], folder: Path) -> list[object]:
    rules = [rule for path in readable for rule in _around_secrets(path.resolve())]
    rules += [f"write:{path}" for path in (folder / "scratch", *_DEVICES)]
    capability = None
    if os.geteuid() == 0:
        folder.chmod(0o711)
        os.chown(folder / "scratch", NOBODY, NOBODY)
        if any(not parent.stat().st_mode & 1 for path in readable for parent in path.resolve().parents):
            # Such as a Python under /root. Landlock still keeps it to the readable folders.
            held = int(Path("/proc/self/status").read_text().split("CapEff:")[1].split()[0], 16)
            capability = next((name for bit, name in _READ_ANYWHERE.items() if held >> bit & 1), None)
    launcher = (sys.executable, "-I", "-S", HARNESS / "landlock.py", seccomp.program().hex())
    return [*launcher, *rules, "--", *_unprivileged(program, capability)]


def _around_secrets(path: Path) -> Iterator[str]:
    """Landlock only grants, so a folder that holds a secret is granted entry by entry."""
    if not any(secret.is_relative_to(path) for secret in _secrets()):
        yield f"read:{path}"
    elif path not in _secrets():
        yield f"list:{path}"
        for child in path.iterdir():
            if not child.is_symlink():
                yield from _around_secrets(child)


def package_folders() -> list[Path]:
    folders = [*site.getsitepackages(), *([site.getusersitepackages()] if site.ENABLE_USER_SITE else [])]
    return [path for path in map(Path, dict.fromkeys(folders)) if path.is_dir()]


@cache
def _secrets() -> tuple[Path, ...]:
    """Optigrade itself, here and wherever else this Python may have it installed."""
    base = Path(sysconfig.get_path("stdlib")) / "site-packages"
    homes = {HARNESS.parents[2], base, Path("/usr/lib/python3/dist-packages"), *package_folders()}
    found = {ASSIGNMENTS, TEMPLATES, *(home / name for home in homes for name in ("grader", "reference"))}
    present = {path.resolve() for path in found if path.is_dir()}
    return tuple(sorted(path for path in present if not set(path.parents) & present))
