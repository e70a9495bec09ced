"""Tasks for the executor's tests. A child process imports this module, so it stays light."""

import os
import time
from pathlib import Path

from cpsched.engines.process.child import send_to_parent
from cpsched.model.errors import InputError


def noisy_square(number):
    os.write(1, b"solvers write to standard output\n")
    return number * number


def hang(pid_file=None):
    send_to_parent("so far")
    if pid_file:
        Path(pid_file).write_text(f"{os.getpid()}\n", encoding="utf-8")
    time.sleep(600)


def die():
    os.write(2, b"out of luck\n")
    os._exit(7)


def refuse():
    raise InputError("no such line")


def fill(megabytes):
    return len(b"x" * (megabytes << 20))


def compile_slowly():
    time.sleep(3)


def alone(flag):
    """Fails if another task holds the flag."""
    Path(flag).touch(exist_ok=False)
    time.sleep(0.2)
    Path(flag).unlink()
