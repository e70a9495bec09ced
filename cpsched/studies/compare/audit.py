"""Holds every arm's bounds against every arm's checked plans."""

from collections.abc import Iterator, Sequence

from cpsched.formulation.resources import shared_by_products
from cpsched.model.case import Case
from cpsched.model.deadlines import lateness
from cpsched.model.plan import Activity, Plan
from cpsched.studies.compare.journal import fingerprint
from cpsched.studies.compare.results import Claim, Trial


def claims_of(case: Case, plan: Plan) -> tuple[Claim, ...]:
    """Each product's. Where they share crews or moulds, a proof is of their sum, which is a claim too."""
    claims = [
        Claim(
            own.product,
            own.lateness,
            own.objective,
            own.lateness_bound,
            own.bound,
            *_terms(case, own.activities),
            own.makespan,
            own.makespan_bound,
        )
        for own in plan.products
    ]
    if not shared_by_products(case):
        return tuple(claims)
    bound = plan.bound if plan.status == "optimal" else None
    name = " + ".join(own.product for own in plan.products)
    terms = _terms(case, plan.activities)
    total = Claim(name, plan.lateness, plan.objective, 0, bound, *terms, plan.makespan, plan.makespan_bound)
    parts = (
        claim._replace(bound=claim.bound if bound is None else None, makespan_bound=None) for claim in claims
    )
    return *parts, total


def _terms(case: Case, activities: Sequence[Activity]) -> tuple[int, str]:
    """A claim's `buffered_lateness` and `jobs`."""
    cuts = sorted(f"{job.order} {job.quantity}" for job in activities if job.kind == "order")
    return lateness(case, activities, aim=True), fingerprint(cuts)


def contradictions(trial: Trial, others: Sequence[Trial]) -> Iterator[str]:
    """What `trial` claims to have proved and some plan disproves, once for each product."""
    for claim in trial.claims:
        rivals = [
            (plan, other)
            for other in others
            if other.case == trial.case and _is_within(other, trial)
            for plan in other.claims
            if (plan.product, plan.jobs) == (claim.product, claim.jobs) and _disproof(plan, claim)
        ]
        if rivals:
            plan, other = min(
                rivals, key=lambda rival: (rival[0].lateness, rival[0].makespan or 0, rival[0].objective)
            )
            yield _message(trial, claim, other, plan)


def _is_within(other: Trial, trial: Trial) -> bool:
    """A bound under the colour map says nothing of plans that are free of it."""
    return trial.arm.method == "integrated" or other.arm.method == "two-phase"


def _disproof(plan: Claim, claim: Claim) -> tuple[str, int, int] | None:
    """The figure, its bound and the plan's value, if that is lower.

    A later plan may well have a lower objective: a bound covers only plans no later than its own, and
    that of the objective only those with no greater makespan.
    """
    if plan.lateness < claim.lateness_bound:
        return "lateness", claim.lateness_bound, plan.lateness
    if plan.lateness > claim.lateness or plan.buffered_lateness > claim.buffered_lateness:
        return None
    end = plan.makespan or 0
    if claim.makespan_bound is not None and end < claim.makespan_bound:
        return "makespan", claim.makespan_bound, end
    if claim.bound is not None and end <= (claim.makespan or 0) and plan.objective < claim.bound:
        return "objective", claim.bound, plan.objective
    return None


def _message(trial: Trial, claim: Claim, other: Trial, plan: Claim) -> str:
    disproof = _disproof(plan, claim)
    assert disproof is not None
    figure, bound, reached = disproof
    where = f"{trial.case}, product {claim.product}" if claim.product else trial.case
    return (
        f"{where}: {trial.arm.name} (seed {trial.seed}) bounds the {figure} at {bound:,}, "
        f"but {other.arm.name} (seed {other.seed}) has a checked plan at {reached:,}"
    )
