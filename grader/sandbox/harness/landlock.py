"""Confine this process with Landlock and seccomp, then become the command.

Usage: landlock.py FILTER_IN_HEX [read:PATH | list:PATH | write:PATH]... -- COMMAND...
"""

import ctypes
import os
import struct
import sys

CREATE_RULESET, ADD_RULE, RESTRICT_SELF = 444, 445, 446
EXECUTE, WRITE_FILE, READ_FILE, READ_DIR, REMOVE_DIR, REMOVE_FILE = (1 << bit for bit in range(6))
MAKE_DIR, MAKE_FILE, REFER, TRUNCATE = 1 << 7, 1 << 8, 1 << 13, 1 << 14
EVERYTHING = (1 << 15) - 1  # of version 3, the first that stops truncation
OF_FILES = EXECUTE | WRITE_FILE | READ_FILE | TRUNCATE
WRITE = WRITE_FILE | READ_FILE | READ_DIR | REMOVE_DIR | REMOVE_FILE | MAKE_DIR | MAKE_FILE | REFER | TRUNCATE
RIGHTS = {"read": EXECUTE | READ_FILE | READ_DIR, "list": READ_DIR, "write": WRITE}
NO_NEW_PRIVILEGES, SET_SECCOMP, FILTER_MODE = 38, 22, 2

libc = ctypes.CDLL(None, use_errno=True)


def checked(result: int) -> int:
    if result < 0:
        sys.exit(f"Landlock: {os.strerror(ctypes.get_errno())}")
    return result


def confine(program: bytes, rules: list[str]) -> None:
    ruleset = checked(libc.syscall(CREATE_RULESET, struct.pack("Q", EVERYTHING), ctypes.c_size_t(8), 0))
    for rule in rules:
        kind, _, path = rule.partition(":")
        handle = os.open(path, os.O_PATH)
        is_folder = os.fstat(handle).st_mode & 0o170000 == 0o040000
        rights = RIGHTS[kind] & (EVERYTHING if is_folder else OF_FILES)
        checked(libc.syscall(ADD_RULE, ruleset, 1, struct.pack("=Qi", rights, handle), 0))
        os.close(handle)
    checked(libc.prctl(NO_NEW_PRIVILEGES, *map(ctypes.c_ulong, (1, 0, 0, 0))))
    checked(libc.syscall(RESTRICT_SELF, ruleset, 0))
    buffer = ctypes.create_string_buffer(program)
    described = struct.pack("HP", len(program) // 8, ctypes.addressof(buffer))
    checked(libc.prctl(SET_SECCOMP, ctypes.c_ulong(FILTER_MODE), described))


if __name__ == "__main__":
    split = sys.argv.index("--")
    confine(bytes.fromhex(sys.argv[1]), sys.argv[2:split])
    os.execv(sys.argv[split + 1], sys.argv[split + 1 :])
