"""One run: what it is given, what its process does, and the row that comes of it."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from cpsched.engines.backend import Backend, backend_for
from cpsched.engines.parameters import options_for, solver_version
from cpsched.engines.peers import peer_for
from cpsched.engines.process.child import send_to_parent
from cpsched.engines.run import SolverCall
from cpsched.formulation.resources import shared_by_products
from cpsched.formulation.sequencing import is_a_shop
from cpsched.model import arithmetic
from cpsched.model.case import Case
from cpsched.model.engine_names import each_once
from cpsched.model.errors import NoPlanError
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.progress import Progress
from cpsched.model.solver_options import as_pairs
from cpsched.studies.compare.arms import Arm, is_peer, solver_of
from cpsched.studies.compare.audit import claims_of
from cpsched.studies.compare.curves import curve
from cpsched.studies.compare.design import Design, run_options
from cpsched.studies.compare.ground import Ground
from cpsched.studies.compare.journal import fingerprint
from cpsched.studies.compare.logs import log_text, merged
from cpsched.studies.compare.measured import Measured, ModelSize
from cpsched.studies.compare.results import Point, RunStatus, Trial
from cpsched.studies.running.executor import Result, Task, hard_stop
from cpsched.studies.running.machine import machine
from cpsched.studies.running.rehearsal import rehearse
from cpsched.studies.running.versions import source_digest, versions

_ADVICE_FOR_SOLVE = re.compile("; allow more time.*|; use --backend cpsat")


class Host(NamedTuple):
    """Where a run took place, which on a cluster is not here."""

    versions: str
    machine: str


@dataclass(frozen=True)
class Entry:
    """A run that a study is to make."""

    case: Case
    arm: Arm
    options: Options

    @classmethod
    def of(cls, case: Case, arm: Arm, seed: int, design: Design, ground: Ground | None) -> "Entry":
        options = replace(
            run_options(design, seed),
            backend="milp" if arm.backend == "milp" else "cpsat",
            solver=arm.solver,
            method=arm.method,
            search=arm.search,
            formulation=arm.formulation,
            one_call=arm.one_call or is_peer(arm.backend),
            solver_options=options_for(design.solver_options, solver_of(arm)),
            lines=ground.lines if ground else None,
            colour_map=ground.colour_map if ground and arm.method == "two-phase" else None,
        )
        return cls(case, arm, options)

    def key(self) -> str:
        return fingerprint(self, versions(), source_digest())

    def task(self) -> Task[Plan]:
        return Task(
            _solve,
            (self,),
            hard_stop(self.options),
            partial(_prepare, self.arm, self.options, is_a_shop(self.case)),
        )

    def trial(self, result: Result[Any]) -> Trial:
        host = next((item for item in result.reports if isinstance(item, Host)), Host("", ""))
        size = max((item for item in result.reports if isinstance(item, ModelSize)), default=None)
        events = [item for item in result.reports if isinstance(item, Progress)]
        trial = Trial(
            case=self.case.name,
            arm=self.arm,
            seed=self.options.seed,
            status=_failure(result),
            seconds=round(result.seconds, 3),
            time_limit=self.options.time_limit,
            workers=self.options.workers or 1,
            orders=len(self.case.orders),
            jobs=sum(len(arithmetic.jobs(self.case, product)) for product in self.case.product_names),
            lines=tuple(self.options.lines or ()),
            variables=size and size.variables,
            constraints=size and size.constraints,
            peak_memory_mb=result.peak_bytes and round(result.peak_bytes / 1e6, 1),
            versions=host.versions,
            machine=host.machine,
            solver_options=as_pairs(self.options.solver_options),
            parameters=merged([call.parameters for call in _calls(result) if not call.is_part]),
            message=_ADVICE_FOR_SOLVE.sub("", result.message),
        )
        if result.value is None:  # What it found on the way was never checked, so it has no curve either.
            return trial
        return _with_plan(trial, self.case, result.value, events)

    def log(self, result: Result[Any]) -> str | None:
        """None if no call of a solver ended."""
        title = f"{self.case.name}, {self.arm.name}, seed {self.options.seed}"
        return log_text(title, calls) if (calls := _calls(result)) else None


def _calls(result: Result[Any]) -> list[SolverCall]:
    return [item for item in result.reports if isinstance(item, SolverCall)]


def _failure(result: Result[Any]) -> RunStatus:
    if result.ending == "refused":
        return "no_plan" if isinstance(result.error, NoPlanError) else "refused"
    return "timeout" if result.ending == "timeout" else "crash"


def _with_plan(trial: Trial, case: Case, plan: Plan, events: list[Progress]) -> Trial:
    is_shortened = plan.makespan is not None
    figure, bound = (
        (plan.makespan or 0, plan.makespan_bound) if is_shortened else (plan.objective, plan.bound)
    )
    last = Point(round(plan.statistics.seconds, 3), plan.lateness, figure, bound)
    if shared_by_products(case):  # The plans that they made apart may not fit together.
        events = []
    return replace(
        trial,
        status=plan.status,
        seconds=last.seconds,
        objective=plan.objective,
        bound=plan.bound,
        makespan=plan.makespan,
        makespan_bound=plan.makespan_bound,
        lateness=plan.lateness,
        tardiness=plan.total_tardiness,
        variables=plan.statistics.variables or None,
        constraints=plan.statistics.constraints or None,
        found_by=each_once(name for part in plan.products for name in part.found_by),
        bound_by=each_once(
            name
            for part in plan.products
            for name in (part.makespan_bound_by if is_shortened else part.bound_by)
        ),
        message="; ".join(plan.notices),
        claims=claims_of(case, plan),
        curve=(*curve(events, [order.product for order in case.orders], is_shortened), last),
    )


def _backend(arm: Arm, options: Options) -> Backend:
    return peer_for(arm.backend) if is_peer(arm.backend) else backend_for(options)


def _prepare(arm: Arm, options: Options, is_shop: bool) -> None:
    backend = _backend(arm, options)
    used = versions(extras=False) | {solver_of(arm): solver_version(solver_of(arm))}
    send_to_parent(Host("; ".join(f"{name} {number}" for name, number in used.items()), machine()))
    rehearse(options, is_shop, backend if is_peer(arm.backend) else None)


def _solve(entry: Entry) -> Plan:
    from cpsched.planner import make_plan

    backend = Measured(_backend(entry.arm, entry.options))
    return make_plan(
        entry.case,
        entry.options,
        progress=send_to_parent,
        backend=backend,
        solver_log=send_to_parent,
    )
