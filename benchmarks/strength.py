"""What each part of the strong formulation buys: the solver alone, with one part taken away at a time.

python benchmarks/strength.py CASE... [--backend cpsat|milp] [--time-limit S] [--seeds N]
"""

from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from statistics import median

from cpsched import Options, Plan, read_case
from cpsched.engines.cpsat import CpSat
from cpsched.engines.milp import Milp
from cpsched.engines.strong.strength import BASIC, STRONG, Strength
from cpsched.model.plan import relative_gap
from cpsched.planner import make_plan


def variants(backend: str) -> Iterator[tuple[str, Strength]]:
    yield "strong", STRONG
    for part in fields(Strength):
        if backend == "cpsat" or part.name != "parameters":
            yield f"no {part.name}", replace(STRONG, **{part.name: False})
    yield "basic", BASIC


def cell(plans: Sequence[Plan]) -> str:
    """Medians over the seeds. A late plan's objective says nothing, so it is only counted."""
    if late := sum(plan.lateness > 0 for plan in plans):
        return f"{late} of {len(plans)} late"
    objective = f"{median(plan.objective for plan in plans):,.0f}"
    if all(plan.status == "optimal" for plan in plans):
        return f"{objective} (proved, {median(plan.statistics.seconds for plan in plans):.1f} s)"
    gap = median(relative_gap(plan.objective, plan.bound or 0) or 0 for plan in plans)
    return f"{objective} (gap {gap:.1%})"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--backend", choices=["cpsat", "milp"], default="cpsat")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    cases = list(map(read_case, given.cases))
    options = Options(time_limit=given.time_limit, backend=given.backend, search=False, workers=1)
    print(f"| {given.backend} |", " | ".join(path.name for path in given.cases), "|")
    print("| --- |" + " ---: |" * len(cases))
    for name, strength in variants(given.backend):
        backend = CpSat(strength) if given.backend == "cpsat" else Milp("scip", strength)
        runs = (
            [make_plan(case, replace(options, seed=seed), backend=backend) for seed in range(given.seeds)]
            for case in cases
        )
        print(f"| {name} |", " | ".join(map(cell, runs)), "|", flush=True)


if __name__ == "__main__":
    main()
