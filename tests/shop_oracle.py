"""Small random problems with calendars, moulds and setups by line, and their optima by brute force.

Time is counted minute by minute. Nothing here calls an engine.
"""

import random
from dataclasses import replace
from functools import cache
from itertools import accumulate, product

import numpy as np

from cpsched.engines.problem import NEVER, Fixture, Head
from cpsched.engines.resources import Crews, Hold, LastDays, Moulds
from cpsched.model.open_time import ALWAYS, WEEK, any_open, open_in
from tests.oracle import crew_allows, make_problem, setup_between

FAR = 3000


@cache
def open_minutes(time):
    """Whether each minute is open. The clocks here never repeat so soon."""
    return [any(opens <= minute < closes for opens, closes in time.spans) for minute in range(FAR)]


@cache
def open_before(time):
    return [0, *accumulate(open_minutes(time))]


@cache
def worked_through(time, start, minutes):
    """The first minute worked, and where the last one ends."""
    is_open, done = open_minutes(time), []
    while len(done) < minutes:
        done += [start] * is_open[start]
        start += 1
    return (done[0] if done else start), start


def random_clock(rng):
    spans, now = [], rng.choice([0, 0, 15])
    while now < 600:
        spans.append((now, now := now + rng.choice([25, 50, 70])))
        now += rng.choice([5, 30, 60])
    return open_in([*spans, (now, WEEK - 100)], 0)


def random_shop(seed, jobs=None, lines=None, moulds=None, crews=None, calendars=None, closes=None):
    """What is not given is left to chance. `calendars` is "none", "shared" or "own"."""
    rng = random.Random(seed)
    chances = rng.random() < 0.6, rng.random() < 0.25, rng.choice(["none", "shared", "shared", "own", "own"])
    moulds, crews, calendars = (
        a if b is None else b for a, b in zip(chances, (moulds, crews, calendars), strict=True)
    )
    closes = rng.random() < 0.15 if closes is None else closes
    jobs, lines, states = jobs or rng.randint(2, 4), lines or rng.randint(2, 3), 4
    shared = ALWAYS if calendars == "none" else random_clock(rng)
    own = [
        rng.choice([shared, ALWAYS, random_clock(rng)]) if calendars == "own" else shared
        for _ in range(lines)
    ]
    plant = any_open([*own, *[random_clock(rng)] * (calendars == "own" and rng.random() < 0.3)])
    clocks = tuple(dict.fromkeys([ALWAYS, *own, plant]))
    tables = [
        [[rng.choice([0, 0, 5, 10, 24]) for _ in range(states)] for _ in range(states)]
        for _ in range(rng.randint(1, 2))
    ]
    of_state, copies = (-1, 0, rng.choice([0, 0, 1]), rng.choice([-1, 0, 1])), (rng.choice([1, 1, 1, 2]), 1)
    duration = [[rng.choice([0, *[rng.randint(1, 40)] * 4]) for _ in range(lines)] for _ in range(jobs)]
    for row in duration:
        row[0] = row[0] if any(row) else 20
    heads, fixtures, left = [], [], [*copies, lines]
    for line, time in enumerate(own):
        state, table = rng.randrange(states), rng.randrange(len(tables))
        is_busy = rng.random() < 0.4 and left[of_state[state]] > 0
        left[of_state[state]] -= is_busy
        now, opens = (
            worked_through(time, 0, rng.randint(1, 30) * is_busy)[1],
            rng.choice([0, 0, rng.randint(1, 60)]),
        )
        heads.append(Head(now, state, opens, now, 0, None, clocks.index(time), clocks.index(plant), table))
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2]) if len(fixtures) < 2 else 0):
            target, length = rng.choice([0, 0, rng.randrange(1, states)]), rng.randint(1, 25)
            setup = 0 if state == target else tables[table][state][target]
            start = worked_through(time, max(now, opens) if target else now, setup)[1] + rng.choice(
                [0, rng.randint(0, 70)]
            )
            start, now = worked_through(time if target else ALWAYS, start, length)
            slack, state = rng.choice([0, 5, 40]), target
            fixtures.append(
                Fixture(
                    line,
                    max(0, start - slack),
                    start + slack,
                    length,
                    target,
                    rng.randint(0, 3) if target else 1,
                )
            )
    latest_due, has_moves = rng.choice([90, 200, 400]) * max(1, jobs // (3 * lines)), rng.random() < 0.2
    back, dice = max(head.free_at for head in heads), random.Random(seed)
    repairs = (Hold(back := back + dice.randint(0, 60), back + dice.randint(5, 70), 0),) * (seed % 4 == 3)
    resources = [Crews(copies=1)] * crews + [Moulds(of_state, copies, repairs)] * moulds
    resources += [LastDays(tuple(rng.choice([NEVER, 90, 160]) for _ in range(lines)))] * closes
    problem = make_problem(
        duration,
        state=[rng.randrange(1, states) for _ in range(jobs)],
        weight=[rng.choice([0, 1, 1, 1, 2, 5]) for _ in range(jobs)],
        release=[rng.choice([0, 0, 0, rng.randint(1, 100)]) for _ in range(jobs)],
        due=[rng.choice([NEVER, *[rng.randint(-5, latest_due)] * 2]) for _ in range(jobs)],
        family_setup=np.array(tables),
        heads=tuple(heads),
        fixtures=tuple(fixtures),
        setup_weight=rng.choice([0, 1, 7]),
        home_line=[rng.randrange(-1, lines) if has_moves else -1 for _ in range(jobs)],
        home_start=[rng.randint(0, 120) for _ in range(jobs)],
        move_price=50 * has_moves,
    )
    return replace(problem, resources=tuple(resources), clocks=clocks)


def placed(problem, line, node, state, begins):
    """The setup minutes, start, end, lateness and objective of a node whose setup may begin then; or None."""
    head, jobs = problem.heads[line], problem.num_jobs
    fixture, time = problem.fixtures[node - jobs] if node >= jobs else None, problem.clocks[head.clock]
    if fixture.line != line if fixture else not problem.duration[node, line]:
        return None
    target = fixture.state if fixture else problem.state[node]
    setup = setup_between(problem, state, target, line)
    ready = worked_through(time, max(begins, head.opens) if target else begins, setup)[1]
    ready = max(ready, fixture.earliest if fixture else problem.release[node])
    start, end = worked_through(
        time if target else ALWAYS, ready, fixture.length if fixture else problem.duration[node, line]
    )
    if start > fixture.latest if fixture else problem.last_days and end > problem.last_days.closes[line]:
        return None
    weight = fixture.weight if fixture else problem.weight[node]
    cost = weight * open_before(problem.clocks[head.plant_clock])[end] + problem.setup_weight * setup
    if not fixture and problem.home_line[node] >= 0:
        cost += problem.move_price * (problem.home_line[node] != line or start > problem.home_start[node])
    return (
        setup,
        int(start),
        int(end),
        0 if fixture else int(weight * max(0, end - problem.due[node])),
        int(cost),
    )


def line_cost(problem, line, sequence):
    """(lateness, objective) of one line by itself, or None where the sequence breaks a rule."""
    head = problem.heads[line]
    now, state, lateness, objective = head.free_at, head.state, head.lateness, head.objective
    for node in sequence:
        if (found := placed(problem, line, node, state, now)) is None:
            return None
        now, state, lateness, objective = (
            found[2],
            problem.node_state[node],
            lateness + found[3],
            objective + found[4],
        )
    return lateness, objective


def first_holds(problem):
    of_state = problem.moulds.of_state if problem.moulds else [-1] * len(problem.family)
    repairs = [(mould, range(*span)) for *span, mould in problem.moulds.repairs] if problem.moulds else []
    return of_state, [*((of_state[head.state], range(head.free_at)) for head in problem.heads), *repairs]


def is_allowed(problem, line, setups, holds, begins, setup, mould, hold):
    """Whether a setup and a hold can be added to those that there are."""
    if problem.crews and setup:
        is_open = all(open_minutes(problem.open_time(line))[begins : begins + setup])
        if not is_open or not crew_allows(problem.crews, setups, begins, setup):
            return False
    others = [span for held, span in holds if held == mould]
    return mould < 0 or all(sum(t in span for span in others) < problem.moulds.copies[mould] for t in hold)


def true_cost(problem, solution):
    """Prices a solution afresh from its setups' starts, after making sure that it keeps every rule."""
    assert sorted(node for nodes in solution.sequences for node in nodes) == list(range(problem.num_nodes))
    (of_state, holds), setups, cost = (
        first_holds(problem),
        [],
        np.array([problem.fixed_lateness, problem.fixed_objective]),
    )
    for line, (head, nodes) in enumerate(zip(problem.heads, solution.sequences, strict=True)):
        now, state = head.free_at, head.state
        for node in nodes:
            begins, target = solution.setup_start[node], problem.node_state[node]
            setup, start, end, *added = placed(problem, line, node, state, begins)
            assert begins >= now and (start, end) == (solution.start[node], solution.end[node])
            mould = of_state[target]
            hold = range(now if mould == of_state[state] else begins if setup else start, end)
            assert is_allowed(problem, line, setups, holds, begins, setup, mould, hold)
            setups.append(range(begins, begins + setup))
            holds.append((mould, hold))
            now, state, cost = end, target, cost + added
    return tuple(cost.tolist())


def brute_force(problem, by_makespan=False):
    """Every order in which nodes can claim what they need, each as early as it can. None if none works.

    The least (lateness, objective), with the makespan between them if that counts.
    """
    best, seen = [None], set()
    of_state, holds = first_holds(problem)

    def extend(lines, left, setups, holds, cost):
        key = (tuple(lines), left, frozenset(setups), frozenset(holds), cost)
        if key in seen or (best[0] is not None and cost >= best[0]):
            return
        seen.add(key)
        if not left:
            best[0] = cost
        for node, (line, (now, state)) in product(left, enumerate(lines)):
            target, time = problem.node_state[node], problem.open_time(line)
            mould, ready = of_state[target], max(now, problem.heads[line].opens) if target else now
            frees = {
                *(span.stop for span in setups),
                *(span.stop for _, span in holds),
                *(a for a, _ in time.spans),
            }
            for begins in sorted({ready, *(minute for minute in frees if ready < minute < FAR // 2)}):
                if (found := placed(problem, line, node, state, begins)) is None:
                    break
                setup, start, end, late, added = found
                hold = range(
                    now
                    if mould == of_state[state]
                    else worked_through(time, begins, 1)[0]
                    if setup
                    else start,
                    end,
                )
                if is_allowed(problem, line, setups, holds, begins, setup, mould, hold):
                    after = [(end, target) if other == line else held for other, held in enumerate(lines)]
                    booked = [*setups, *[range(begins, begins + setup)] * bool(problem.crews and setup)]
                    extend(
                        after,
                        left - {node},
                        booked,
                        [*holds, *[(mould, hold)] * (mould >= 0)],
                        (cost[0] + late, max(cost[1], end if by_makespan and target else 0), cost[2] + added),
                    )
                    # A run may have to pass up a gap that its first job alone would fit.
                    if mould in (-1, of_state[state]) or all(
                        m != mould or s.stop <= begins for m, s in holds
                    ):
                        break

    heads = [(head.free_at, head.state) for head in problem.heads]
    extend(
        heads,
        frozenset(range(problem.num_nodes)),
        [],
        holds,
        (problem.fixed_lateness, 0, problem.fixed_objective),
    )
    return best[0] and (best[0] if by_makespan else best[0][::2])
