"""Small random problems and their optima by brute force. Nothing here calls an engine."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from cpsched.engines.problem import NEVER, Fixture, Head, Problem
from cpsched.engines.resources import Crews


def make_problem(duration, **given):
    """A problem with one state per job, no setups, no dates and idle lines, except as `given`."""
    duration = np.array(duration, np.int64)
    jobs, lines = duration.shape
    states = np.shape(given.get("family_setup", range(jobs + 1)))[-1]
    fields = {
        "state": range(1, jobs + 1),
        "weight": [1] * jobs,
        "release": [0] * jobs,
        "due": [NEVER] * jobs,
        "home_line": [-1] * jobs,
        "home_start": [0] * jobs,
        "family": range(states),
        "family_setup": np.zeros((states, states)),
    }
    arrays = {name: np.array(given.pop(name, default), np.int64) for name, default in fields.items()}
    arrays["setup_tables"] = arrays.pop("family_setup").reshape(-1, states, states)
    return Problem(duration=duration, **arrays, **{"heads": (Head(),) * lines, **given})


def random_problem(seed, jobs=None, lines=None, moves=False):
    """Stops, frozen jobs, releases, pins, unrelated lines, zero weights, late jobs, non-triangle setups."""
    rng = random.Random(seed)
    jobs, lines = jobs or rng.randint(2, 5), lines or rng.randint(1, 3)
    states, families = rng.randint(2, 5), rng.randint(1, 4)
    family = [rng.randrange(families) for _ in range(states)]
    table = [[rng.choice([0, 2, 5, 10, 45]) for _ in range(families)] for _ in range(families)]
    duration = [[rng.choice([0, *[rng.randint(1, 40)] * 3]) for _ in range(lines)] for _ in range(jobs)]
    for row in duration:
        if not any(row):
            row[rng.randrange(lines)] = rng.randint(1, 40)
    heads, fixtures = [], []
    for line in range(lines):
        now, state = rng.choice([0, rng.randint(1, 30)]), rng.randrange(states)
        heads.append(Head(now, state, rng.choice([0, rng.randint(1, 60)]), now, rng.choice([0] * 9 + [3])))
        for _ in range(rng.choice([0, 0, 1, 1, 2])):
            target = rng.choice([0, 0, rng.randrange(1, states)])
            now = max(now, heads[line].opens) if target else now
            wait = rng.choice([0, rng.randint(0, 50)])  # With none, the window may open before the line does.
            now += (0 if state == target else table[family[state]][family[target]]) + wait
            slack, length = rng.choice([0, 5, 20, 40]), rng.randint(1, 25)
            weight = rng.randint(0, 3) if target else 1
            fixtures.append(Fixture(line, max(0, now - slack), now + slack, length, target, weight))
            now, state = now + length, target
    latest_due = rng.choice([60, 150, 300]) * max(1, jobs // (3 * lines))
    return make_problem(
        duration,
        state=[rng.randrange(1, states) for _ in range(jobs)],
        weight=[rng.choice([0, 1, 1, 1, 2, 5]) for _ in range(jobs)],
        release=[rng.choice([0, 0, rng.randint(1, 80)]) for _ in range(jobs)],
        due=[rng.choice([NEVER, *[rng.randint(-5, latest_due)] * 2]) for _ in range(jobs)],
        family=family,
        family_setup=table,
        heads=tuple(heads),
        fixtures=tuple(fixtures),
        setup_weight=rng.choice([0, 1, 7, 60]),
        home_line=[rng.randrange(-1, lines) if moves else -1 for _ in range(jobs)],
        home_start=[rng.randint(0, 90) for _ in range(jobs)],
        move_price=rng.choice([10, 100]) if moves else 0,
    )


def setup_between(problem, source, target, line=0):
    table = problem.setup_tables[problem.heads[line].table]
    return 0 if source == target else int(table[problem.family[source], problem.family[target]])


def stepper(problem, line):
    """A function from (time, state, lateness, objective) and a node to the next such, or None."""
    head, jobs = problem.heads[line], len(problem.state)
    columns = problem.state, problem.weight, problem.release, problem.due, problem.home_line
    rows = np.transpose([*columns, problem.home_start, problem.duration[:, line]]).tolist()
    setups = cache(lambda source, target: setup_between(problem, source, target, line))

    def after(before, node):
        now, state, lateness, objective = before
        if node >= jobs:
            fixture = problem.fixtures[node - jobs]
            target, weight, setup = fixture.state, fixture.weight, setups(state, fixture.state)
            start = max((max(now, head.opens) if target else now) + setup, fixture.earliest)
            if start > fixture.latest or fixture.line != line:
                return None
            now = start + fixture.length
        else:
            target, weight, release, due, home_line, home_start, minutes = rows[node]
            if not minutes:
                return None
            setup = setups(state, target)
            start = max(now + setup, head.opens + setup, release)
            now = start + minutes
            lateness += weight * max(0, now - due)
            if home_line >= 0 and (home_line != line or start > home_start):
                objective += problem.move_price
        return now, target, lateness, objective + weight * now + problem.setup_weight * setup

    return (head.free_at, head.state, head.lateness, head.objective), after


def line_cost(problem, line, sequence):
    """(lateness, objective) of one line, or None where the sequence breaks a rule."""
    reached, after = stepper(problem, line)
    for node in sequence:
        if (reached := after(reached, node)) is None:
            return None
    return int(reached[2]), int(reached[3])


def brute_force(problem):
    """The least (lateness, objective), without crew rules."""
    jobs, lines = problem.duration.shape
    steppers = [stepper(problem, line) for line in range(lines)]

    @cache
    def ends(line, nodes):
        """Where each order of these nodes ends, and at what cost."""
        head, after = steppers[line]
        found = {after(before, last) for last in nodes for before in ends(line, nodes - {last})}
        return found - {None} if nodes else {head}

    @cache
    def best(line, chosen):
        nodes = [*chosen, *(jobs + k for k, fixture in enumerate(problem.fixtures) if fixture.line == line)]
        return min((tuple(map(int, end[2:])) for end in ends(line, frozenset(nodes))), default=None)

    totals = []
    for places in product(*(np.flatnonzero(row) for row in problem.duration)):
        costs = [best(line, tuple(j for j in range(jobs) if places[j] == line)) for line in range(lines)]
        if None not in costs:
            totals.append(tuple(map(sum, zip(*costs, strict=True))))
    return min(totals)


def true_cost(problem, solution):
    """Prices a solution afresh, after making sure that it holds each node once."""
    nodes = sorted(node for sequence in solution.sequences for node in sequence)
    assert nodes == list(range(len(problem.state) + len(problem.fixtures)))
    costs = [line_cost(problem, line, sequence) for line, sequence in enumerate(solution.sequences)]
    return tuple(map(sum, zip(*costs, strict=True)))


def random_crew_problem(seed):
    """Midnight falls at minute 60, so that the daily cap and the shifts bite on short jobs."""
    rng = random.Random(seed)
    problem = random_problem(seed, jobs=rng.randint(2, 4), lines=2)
    shifts = ((0, 50), (rng.randint(51, 90), 150), (200, 40_000))
    rules = {"copies": 1, "minutes_per_day": rng.choice([50, 60]), "shifts": shifts}
    chosen = {name: rules[name] for name in rng.sample(list(rules), rng.randint(1, 3))}
    busy = rng.choice([(), (), (7,)])
    crews = Crews(**chosen, midnight=60 - 1440, busy_until=busy, spent=(sum(busy) + rng.choice([0, 30]),))
    return replace(problem, fixtures=problem.fixtures[:1], resources=(crews,))


def crew_allows(crews, booked, start, minutes):
    """Whether a setup can be added to those booked, minute by minute."""
    span = range(start, start + minutes)
    if crews.shifts is not None and not any(a <= start and start + minutes <= b for a, b in crews.shifts):
        return False
    busy = [*booked, *map(range, crews.busy_until)]
    if crews.copies is not None and any(sum(t in other for other in busy) >= crews.copies for t in span):
        return False
    days = Counter((t - crews.midnight) // 1440 for other in [*booked, span] for t in other)
    days.update(dict(enumerate(crews.spent)))
    return crews.minutes_per_day is None or max(days.values()) <= crews.minutes_per_day


def brute_force_with_crews(problem):
    """Every order in which nodes can claim a crew, each as early as it can. None if there is no solution."""
    jobs, best = len(problem.state), [None]

    def extend(lines, left, booked, cost):
        if best[0] is not None and cost >= best[0]:
            return
        if not left:
            best[0] = cost
        for node, (line, (now, state)) in product(left, enumerate(lines)):
            fixture = problem.fixtures[node - jobs] if node >= jobs else None
            if fixture.line != line if fixture else not problem.duration[node, line]:
                continue
            target = fixture.state if fixture else problem.state[node]
            setup = setup_between(problem, state, target)
            begins = max(now, problem.heads[line].opens) if not fixture or target else now
            while setup and not crew_allows(problem.crews, booked, begins, setup):
                to_midnight = 1440 - (begins - problem.crews.midnight) % 1440
                idle = begins > 200 and all(other.stop <= begins for other in booked)
                begins += max(1, to_midnight - setup) if idle else 1  # Then only the daily cap is in the way.
            start = max(begins + setup, fixture.earliest if fixture else problem.release[node])
            if fixture and start > fixture.latest:
                continue
            end = start + (fixture.length if fixture else problem.duration[node, line])
            weight = fixture.weight if fixture else problem.weight[node]
            late = 0 if fixture else weight * max(0, end - problem.due[node])
            total = int(cost[0] + late), int(cost[1] + weight * end + problem.setup_weight * setup)
            after = [(end, target) if other == line else held for other, held in enumerate(lines)]
            extend(after, left - {node}, [*booked, range(begins, begins + setup)], total)

    heads = problem.heads
    fixed = sum(head.lateness for head in heads), sum(head.objective for head in heads)
    extend(
        [(head.free_at, head.state) for head in heads], set(range(jobs + len(problem.fixtures))), [], fixed
    )
    return best[0]
