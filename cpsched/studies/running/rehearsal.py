"""Loads, and the first time compiles, what a solve needs, so that no run is charged for it."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from cpsched.engines.backend import Backend
from cpsched.model.case import Case, Line, Order
from cpsched.model.options import Options
from cpsched.model.settings import Settings


def rehearse(options: Options | None = None, is_shop: bool = False, peer: Backend | None = None) -> None:
    """Meant as a task's `prepare`. A tiny plant goes through the engines that `options` call for."""
    from cpsched.planner import make_plan

    options = options or Options()
    if options.search:  # So small a plant is solved without the compiled kernels.
        from cpsched.engines.strategy.warm_up import compile_all, compile_beam, compile_late

        compile_all(is_shop)
        compile_late()
        compile_beam()
    colours = ("White", "Blue", "Red", "Yellow")
    case = Case(
        orders=tuple(
            Order(colour, colour, Fraction(100 + 10 * n), colour) for n, colour in enumerate(colours)
        ),
        lines=(Line("L1", Fraction(600)), Line("L2", Fraction(700))),
        settings=Settings(start=datetime(2026, 1, 1)),
    )
    # It is proved in a moment, but on a busy machine the MILP's process may take seconds to start.
    options = replace(options, time_limit=60, lines="all", colour_map=None, workers=1, solver_options=())
    if peer is not None:  # It may prove nothing, and would use all its time. Counted work ignores the start.
        options = replace(options, time_limit=0.1, repeatable=True)
    make_plan(case, options, backend=peer)
