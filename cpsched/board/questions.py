"""What takes a solver: a plan, a date for a new order, and the cause of a late one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cpsched.board.step import PINS_ARE_FROZEN, Step, as_plan_of
from cpsched.board.task import Task
from cpsched.model.case import Case
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.model.plan import Plan, with_unplanned_of
from cpsched.model.wording import counted, listing
from cpsched.planner import solve
from cpsched.studies.amounts import in_unit
from cpsched.studies.explain.study import Explanation, explain
from cpsched.studies.promise.study import Promise, promise

_MOST_NAMED = 6


@dataclass(frozen=True)
class Section:
    text: str
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Answer:
    """`offer` is a step that the planner may take, with a button that says `action`."""

    title: str
    sections: Sequence[Section]
    offer: Step | None = None
    action: str = ""


def moment(case: Case, minute: int) -> str:
    return f"{case.clock(minute):%a %d %b %H:%M}"


def solved(step: Step, options: Options, task: Task) -> Step:
    case = step.case if step.plan else replace(step.case).anchored()  # A copy has not read the clock yet.
    held = step.held if step.pins else case
    options = replace(options, plan_the_rest=True)
    plan = solve(held, options, progress=task.hear, stop=task.stop, start_from=step.plan)
    notes = ["Stopped early, with the best plan found until then."] * plan.statistics.interrupted
    label = "Solve"
    if step.pins:
        label = f"Solve around {counted(len(step.pins), 'pinned job')}"
        notes += ["No better plan on these lines keeps the pins (proved)."] * (plan.status == "optimal")
        try:
            plan = as_plan_of(case, plan)
        except InputError as error:
            raise InputError(f"{error}. Unpin the orders that are cut at a stop, and solve again") from None
    return replace(step, label=label, case=case, held=held, plan=plan, notes=tuple(notes))


def promised(
    step: Step, reference: str, quantity: Fraction, details: Mapping[str, str], options: Options, task: Task
) -> Answer:
    """`details` may have the order's name, colour, mould and product."""
    answer = promise(
        step.held, reference, quantity, options, stop=task.stop, from_plan=step.planned, **details
    )
    case = answer.case
    scope = "on these lines, with the plan's jobs" + " and pins" * bool(step.pins)
    claim = (
        f"That is the earliest {scope} (proved)." if answer.proved else "An earlier date is not ruled out."
    )
    texts = [
        f"{in_unit(case, quantity)} of {reference} can be ready by {moment(case, answer.end)}, on "
        f"{answer.line}. No other order becomes late, and no late one later.",
        claim,
        *(f"{notice[0].upper()}{notice[1:]}." for notice in answer.notices),
    ]
    if answer.moves and (job := answer.without_moves):
        texts.append(f"With no job moved, it can be ready by {moment(case, job.end)}, on {job.line}.")
    if answer.sooner is not None:
        texts.append(f"It could be ready by {moment(case, answer.sooner)} if many jobs changed places.")
    moves = Section("What moves:" if answer.moves else "No other job moves.", list(map(str, answer.moves)))
    sections = [*map(Section, texts), moves]
    return Answer(f"Ready by {moment(case, answer.end)}", sections, _kept(step, answer), "Add it to the plan")


def _kept(step: Step, answer: Promise) -> Step:
    """The planner's own case gains the order. It gains rows of jobs only where the plan needs them."""
    case = replace(step.case, orders=(*step.case.orders, answer.case.order_named[answer.order]))
    try:
        plan = as_plan_of(case, answer.plan)
    except InputError:
        rows = answer.case.jobs
        ours = [(row.line, case.minute(row.start or 0)) in step.pins for row in rows]
        freed = (replace(row, frozen=False) if own else row for row, own in zip(rows, ours, strict=True))
        case = replace(answer.case, jobs=tuple(freed))
        plan = as_plan_of(case, answer.plan)
    label = f"Promise {answer.order} for {moment(case, answer.end)}"
    return Step(label, case, case, plan, promised=(*step.promised, answer.order)).with_pins(step.pins)


def explained(step: Step, order: str, options: Options, task: Task) -> Answer:
    if order not in step.planned.late_orders:
        raise InputError(f"order {order} is not late")
    found = explain(step.held, options, stop=task.stop, from_plan=step.planned)
    sections = [*_avoidable(step.case, found, order), *_conflicts(found, order)]
    if not sections:
        sections = [Section("No cause was proved in the time given. A longer time may find one.")]
    if fixes := [fix.text for fix in found.fixes if fix.kind != "plan" or found.better is None]:
        but = " but those already running" * any(fix.plan.late_orders for fix in found.fixes)
        sections.append(Section(f"Any one of these leaves no order late{but}, once you solve again:", fixes))
    sections += [Section(PINS_ARE_FROZEN)] * bool(step.pins)
    offer = _with_plan(step, found.better) if found.better else None
    return Answer(f"Why {order} is late", sections, offer, "Use the less late plan")


def _with_plan(step: Step, better: Plan) -> Step | None:
    try:
        plan = as_plan_of(step.case, with_unplanned_of(step.planned, better))
    except InputError:  # It parts the pinned pieces of a job that is cut at a stop.
        return None
    return replace(step, label="Use a less late plan", plan=plan, notes=())


def _avoidable(case: Case, found: Explanation, order: str) -> Iterator[Section]:
    for row in (row for row in found.avoidable if row.order == order):
        many = len(row.behind) > _MOST_NAMED
        behind = f"{len(row.behind)} other orders" if many else listing(row.behind)
        cause = f"In this plan it waits behind {behind}. " if behind else ""
        end = f"it ends on time, {moment(case, row.end)} on {row.line}"
        yield Section(f"{cause}It need not be late: in another plan on the same lines, {end}.")
    if found.better and order in found.better.late_orders:
        yield Section("Another plan on the same lines is less late in all, but has this order late too.")
    if found.better and (late := [name for name in found.better.late_orders if name != order]):
        names = listing(late) if len(late) <= _MOST_NAMED else f"{len(late)} other orders"
        yield Section(f"That plan leaves {names} late.")


def _conflicts(found: Explanation, order: str) -> Iterator[Section]:
    own = [conflict for conflict in found.conflicts if order in conflict.orders]
    for conflict in own or found.conflicts:
        texts = [requirement.text for requirement in conflict.requirements]
        claim = "this cannot hold, whatever else gives way" if len(texts) == 1 else "these cannot all hold"
        yield Section(f"{'Proved' if own else 'Some order must be late'}: {claim}.", texts)
