"""The command line: arguments in, text out. Heavy imports wait until a command runs."""

from time import monotonic

STARTED = monotonic()


def main() -> None:
    from cpsched.cli.app import app

    app(prog_name="cpsched")
