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
        )
        for own in plan.products
    ]
    if not shared_by_products(case):
        return tuple(claims)
    bound = plan.bound if plan.status == "optimal" else None
    name = " + ".join(own.product for own in plan.products)
    total = Claim(name, plan.lateness, plan.objective, 0, bound, *_terms(case, plan.activities))
    return *(claim if bound is None else claim._replace(bound=None) for claim in claims), total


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
            if (plan.product, plan.jobs) == (claim.product, claim.jobs) and _disproves(plan, claim)
        ]
        if rivals:
            plan, other = min(rivals, key=lambda rival: (rival[0].lateness, rival[0].objective))
            yield _message(trial, claim, other, plan)


def _is_within(other: Trial, trial: Trial) -> bool:
    """A bound under the colour map says nothing of plans that are free of it."""
    return trial.arm.method == "integrated" or other.arm.method == "two-phase"


def _disproves(plan: Claim, claim: Claim) -> bool:
    """A later plan may well have a lower objective: a bound covers only plans no later than its own."""
    if plan.lateness < claim.lateness_bound:
        return True
    no_later = plan.lateness <= claim.lateness and plan.buffered_lateness <= claim.buffered_lateness
    return no_later and claim.bound is not None and plan.objective < claim.bound


def _message(trial: Trial, claim: Claim, other: Trial, plan: Claim) -> str:
    if plan.lateness < claim.lateness_bound:
        figure, bound, reached = "lateness", claim.lateness_bound, plan.lateness
    else:
        figure, bound, reached = "objective", claim.bound or 0, plan.objective
    where = f"{trial.case}, product {claim.product}" if claim.product else trial.case
    return (
        f"{where}: {trial.arm.name} (seed {trial.seed}) bounds the {figure} at {bound:,}, "
        f"but {other.arm.name} (seed {other.seed}) has a checked plan at {reached:,}"
    )
