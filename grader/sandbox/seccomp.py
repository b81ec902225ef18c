"""The system calls that students' code may make, compiled by libseccomp. Any other fails."""

import ctypes
import errno
import tempfile
from functools import cache

_ALLOW, _ERRNO = 0x7FFF0000, 0x00050000
_EQUAL, _MASKED_EQUAL = 4, 7
_ALLOWED = """
    read readv pread64 write writev pwrite64 lseek close close_range dup dup2 dup3 pipe pipe2 fsync fdatasync
    open openat stat lstat fstat newfstatat statx statfs fstatfs access faccessat faccessat2 readlink
    readlinkat getdents getdents64 getcwd chdir fchdir mkdir mkdirat rmdir unlink unlinkat rename renameat
    renameat2 ftruncate umask fadvise64 poll ppoll select pselect6 epoll_create1
    brk mmap mremap munmap mprotect madvise futex set_robust_list set_tid_address rseq arch_prctl
    rt_sigaction rt_sigprocmask rt_sigreturn rt_sigtimedwait sigaltstack restart_syscall pause
    clock_gettime clock_getres clock_nanosleep nanosleep gettimeofday time times getrusage getrandom
    getpid getppid gettid getpgrp getuid geteuid getresuid getgid getegid getresgid getgroups getrlimit
    uname sysinfo sched_yield sched_getaffinity getcpu wait4 waitid execve exit exit_group
    capget capset setresuid setresgid setgroups
"""
_CLONE_THREAD = 0x10000
_INT = 0xFFFFFFFF
# Each is allowed where an argument, masked, has the value.
_CONDITIONAL = (
    ("clone", 0, _CLONE_THREAD, _CLONE_THREAD),  # threads, but no processes
    ("prlimit64", 0, _INT, 0),  # its own limits only
    *(("fcntl", 1, _INT, command) for command in (0, 1, 2, 3, 4, 1030)),  # no signals through F_SETOWN
    *(("ioctl", 1, _INT, request) for request in (0x5401, 0x5413, 0x541B, 0x5421, 0x5450, 0x5451)),
    # What setpriv needs to give up root.
    *(("prctl", 0, _INT, option) for option in (2, 7, 8, 15, 23, 27, 38, 39, 47)),
)
_SET_PARENT_DEATH_SIGNAL, _KILL = 1, 9
_REFUSED = ("socket", "socketpair", "fork", "vfork", "kill", "tgkill")


class _Comparison(ctypes.Structure):
    _fields_ = (("arg", ctypes.c_uint), ("op", ctypes.c_int), ("a", ctypes.c_uint64), ("b", ctypes.c_uint64))


@cache
def program() -> bytes:
    """Raises OSError without libseccomp. An unlisted call gives ENOSYS, so that libraries fall back."""
    library = ctypes.CDLL("libseccomp.so.2")
    library.seccomp_init.restype = ctypes.c_void_p
    context = ctypes.c_void_p(library.seccomp_init(_ERRNO | errno.ENOSYS))

    def add(action: int, name: str, *conditions: _Comparison) -> None:
        number = library.seccomp_syscall_resolve_name(name.encode())
        array = (_Comparison * len(conditions))(*conditions)
        # A negative number is a call that this processor or library does not have.
        if number >= 0 and library.seccomp_rule_add_array(context, action, number, len(conditions), array):
            raise OSError(f"libseccomp refused the rule for {name}")

    for name in _ALLOWED.split():
        add(_ALLOW, name)
    for name, argument, mask, value in _CONDITIONAL:
        add(_ALLOW, name, _Comparison(argument, _MASKED_EQUAL, mask, value))
    add(_ALLOW, "prctl", _Comparison(0, _EQUAL, _SET_PARENT_DEATH_SIGNAL), _Comparison(1, _EQUAL, _KILL))
    for name in _REFUSED:
        add(_ERRNO | errno.EPERM, name)
    with tempfile.TemporaryFile() as file:
        if library.seccomp_export_bpf(context, file.fileno()):
            raise OSError("libseccomp could not compile the filter")
        library.seccomp_release(context)
        file.seek(0)
        return file.read()
