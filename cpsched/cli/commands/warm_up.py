"""`cpsched warm-up`."""

from cpsched.cli.console import show
from cpsched.cli.solving import Json


def command(as_json: Json = False) -> None:
    """Compile the search now, for every kind of plant, so that no later run has to."""
    from cpsched.engines.strategy.warm_up import warm_up

    folders = [str(folder) for folder in warm_up()]
    show(as_json, {"folders": folders}, "Ready. The compiled code is kept in", *(f"  {at}" for at in folders))
