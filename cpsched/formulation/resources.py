"""What a case's lines share, as the engines' resources."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpsched.engines.problem import Problem
from cpsched.engines.resources import NO_MOULD, Crews, Hold, LastDays, Moulds, Resource
from cpsched.engines.timing import horizon
from cpsched.model.calendars import has_crew_rules, open_time, shift_spans
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.repairs import copies_away
from cpsched.model.setups import State, running_state, state_for


def with_resources(case: Case, problem: Problem, states: Sequence[State], lines: Sequence[str]) -> Problem:
    """With those that it can run short of."""
    moulds = _moulds(case, problem, states)
    resources: list[Resource] = [moulds] if moulds else []
    if has_crew_rules(case):
        until = horizon(replace(problem, resources=(crews_of(case, 0), *resources)))
        resources.insert(0, crews_of(case, until))
    closes = tuple(open_time(case, line).last_minute for line in lines)
    if case.calendar and closes and min(closes) < horizon(replace(problem, resources=tuple(resources))):
        resources.append(LastDays(closes))
    return replace(problem, resources=tuple(resources))


def shared_by_products(case: Case) -> list[str]:
    """What keeps the products from being planned apart: "crews", "moulds", both or neither."""
    products = defaultdict(set)
    for order in case.orders:
        products[state_for(case, order.reference).mould].add(order.product)
    for line in case.lines:
        products[running_state(case, line).mould].add(line.product)
    shares_moulds = any(len(names) > 1 for mould, names in products.items() if mould)
    return ["crews"] * (has_crew_rules(case) and len(case.product_names) > 1) + ["moulds"] * shares_moulds


def _moulds(case: Case, problem: Problem, states: Sequence[State]) -> Moulds | None:
    """Those with fewer copies than there are lines and repairs that might hold them at once."""
    states_with = defaultdict(list)
    for number, state in enumerate(states):
        states_with[state.mould].append(number)
    nodes_with, heads_with = defaultdict(list), defaultdict(list)
    for node, state_number in enumerate(problem.node_state.tolist()):
        nodes_with[states[state_number].mould].append(node)
    for line, head in enumerate(problem.heads):
        heads_with[states[head.state].mould].append(line)
    of_state, copies, repairs = np.full(len(states), NO_MOULD), list[int](), list[Hold]()
    for mould in case.moulds:
        own, away = states_with[mould.mould], copies_away(case).get(mould.mould, ())
        places, mounted = problem.node_length[nodes_with[mould.mould]], heads_with[mould.mould]
        may_hold = {*np.flatnonzero(places.any(axis=0)).tolist(), *mounted}
        at_once = min(len(may_hold), len(places) + len(mounted))
        if len(places) and mould.copies < at_once + len(away):
            of_state[own] = len(copies)
            repairs += [Hold(start, end, len(copies)) for start, end in away]
            copies.append(mould.copies)
    return Moulds(tuple(of_state.tolist()), tuple(copies), tuple(repairs)) if copies else None


def crews_of(case: Case, until: int) -> Crews:
    """Good as far as minute `until`."""
    settings, midnight = case.settings, case.minute(case.start.date())
    busy_until = [end for line in case.lines if (end := case.minute(line.setup_until or 0)) > 0]
    spent = [
        sum(max(0, min(end, begins + MINUTES_PER_DAY) - max(0, begins)) for end in busy_until)
        for begins in range(midnight, max(busy_until, default=1), MINUTES_PER_DAY)
    ]
    spent[0] += settings.crew_minutes_used
    return Crews(
        copies=settings.setup_crews,
        busy_until=tuple(sorted(busy_until, reverse=True)[: settings.setup_crews]),
        minutes_per_day=settings.crew_minutes_per_day,
        midnight=midnight,
        shifts=shift_spans(case, until) if case.shifts else None,
        spent=tuple(spent),
    )
