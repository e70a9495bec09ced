"""Tiny cases in which a quantity is its minutes, and every way to run them, by brute force."""

import random
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction
from itertools import permutations, product

import numpy as np

from cpsched.model.case import Holiday, Line, Mould, Order, PlannedJob, Setup, Stop, WorkingHours
from cpsched.model.options import Options
from tests import plant as by_hand

START = datetime(2026, 3, 2)
THURSDAY, FRIDAY, DAY = datetime(2026, 3, 5, 6), date(2026, 3, 6), 1440
PATIENT = Options(time_limit=120, workers=1, lines=("L1", "L2"))
"""Tiny cases end on a proof long before this limit."""


def order(name, minutes, due=None, reference="R", **fields):
    return Order(name, reference, Fraction(minutes), due=due, **fields)


def plant(*orders, lines=1, setups=(), settings=None, **tables):
    """Idle lines L1, L2... that make a thousand pieces a minute. Setups are 0 unless given."""
    if isinstance(lines, int):
        lines = tuple(Line(f"L{number + 1}", Fraction(1000)) for number in range(lines))
    setups = (*(Setup(*row) for row in setups), Setup("*", "*", 0))
    settings = {"start": START, "setup_weight": None, **(settings or {})}
    return by_hand.plant(orders, lines, setups=setups, **settings, **tables)


def random_plant(seed, orders=4):
    """Three lines, with stops, pins, releases, zero weights and setups that break the triangle inequality."""
    rng = random.Random(seed)
    states = ["clean", "A", "B", "C"]
    starts = {line: rng.randint(5, 50) for line in ("L1", "L2") if rng.random() < 0.6}
    return plant(
        *(
            order(
                f"O{number}",
                rng.randint(5, 35),
                rng.choice([None, *[rng.randint(35, 80)] * 6]),
                rng.choice("ABC"),
                weight=rng.choice([0, 1, 1, 3]),
                release=rng.choice([None, None, None, rng.randint(1, 40)]),
                line=rng.choice([None, None, None, None, "L1"]),
            )
            for number in range(orders)
        ),
        lines=tuple(
            Line(name, Fraction(1000), available_from=rng.choice([None, None, None, rng.randint(1, 30)]))
            for name in ("L1", "L2", "L3")
        ),
        setups=[(a, b, rng.choice([0, 2, 5, 45])) for a, b in permutations(states, 2)],
        maintenance=tuple(
            Stop(line, start, start + 15, rng.choice([0, 5])) for line, start in starts.items()
        ),
    )


def outcomes(case, lines):
    """Each order's end, in every valid plan that starts everything as early as it can."""
    for places in product(*([row.line] if row.line else lines for row in case.orders)):
        shares = [[row for row, at in zip(case.orders, places, strict=True) if at == line] for line in lines]
        for ends in product(*(_line_ends(case, *pair) for pair in zip(lines, shares, strict=True))):
            yield {name: end for line in ends for name, end in line.items()}


def _line_ends(case, line, orders):
    setups = {(row.source, row.target): row.minutes for row in case.setups}
    opens, found = case.minute(case.line_named[line].available_from or 0), []
    for sequence in permutations([*orders, *(stop for stop in case.maintenance if stop.line == line)]):
        now, state, ends = 0, "clean", {}
        for task in sequence:
            if isinstance(task, Stop):
                start = max(now + setups.get((state, "clean"), 0), task.start - task.tolerance)
                if start > task.start + task.tolerance:
                    break
                now, state = start + task.end - task.start, "clean"
            else:
                ready = max(now, opens) + setups.get((state, task.reference), 0)
                now, state = max(ready, case.minute(task.release or 0)) + task.quantity, task.reference
                ends[task.order] = now
        else:
            found.append(ends)
    return found


def can_be_on_time(case, lines):
    dues = {row.order: case.due_minute(row) for row in case.orders if row.due is not None}
    return any(all(ends[name] <= due for name, due in dues.items()) for ends in outcomes(case, lines))


def weekdays(until, line=None):
    """Monday to Friday, from 06:00."""
    return tuple(WorkingHours(time(6), until, day, line) for day in range(5))


def random_shop(seed, orders=3):
    """Two lines that work an hour a day from THURSDAY on, with moulds, a holiday and the older rules."""
    rng = random.Random(seed)

    def sometimes(value, chance):
        return value if rng.random() < chance else None

    moulds = {"A": "M", "B": "M", "C": rng.choice(["N", None])}
    days = rng.choice([[0], [0, 1], [1], [1, 2], [0, 1, 4]])
    rows = [
        order(
            f"O{number}",
            rng.randint(10, 50),
            sometimes(rng.choice(days) * DAY + rng.randint(25, 70), 0.9),
            (reference := rng.choice("AABBC")),
            mould=moulds[reference],
            release=sometimes(rng.randint(1, 40), 0.15),
            line=sometimes("L1", 0.15),
        )
        for number in range(orders)
    ]
    mounted = {"running_reference": "A", "running_mould": "M", "running_quantity": rng.choice([0, 20, 70])}
    start = rng.choice([50, DAY - 10, DAY + 30])
    early = sometimes(Fraction(rng.choice([40, 55, DAY, DAY + 30]), DAY), 0.4)
    if frozen := not early and sometimes((PlannedJob("F", Fraction(15), "L2", 4 * DAY + 50, True),), 0.2):
        rows.append(order("F", 15, None, "B", mould="M"))
    calendar = weekdays(time(7)) + (sometimes(weekdays(time(6, 45), "L1"), 0.3) or ())
    return plant(
        *rows,
        lines=(
            Line("L1", Fraction(1000), **(sometimes(mounted, 0.5) or {})),
            Line("L2", Fraction(1000), available_from=sometimes(rng.randint(1, 30), 0.2)),
        ),
        setups=[(a, b, rng.choice([0, 2, 5, 15])) for a, b in permutations(["clean", *"ABC"], 2)],
        maintenance=sometimes((Stop("L2", start, start + 15, rng.choice([0, 20])),), 0.3) or (),
        moulds=(
            Mould(
                "M", lines=() if frozen else sometimes(("L1",), 0.2) or (), change_minutes=rng.choice([0, 5])
            ),
            Mould("N", change_minutes=3),
        ),
        calendar=sometimes(calendar, 0.85) or (),
        holidays=sometimes((Holiday(FRIDAY, line=sometimes("L1", 0.3)),), 0.5) or (),
        jobs=frozen or (),
        settings={"start": THURSDAY, "max_days_early": early, "setup_crews": sometimes(1, 0.2)},
    )


def open_minutes(case, line):
    """Whether the line works in each minute of five weeks from THURSDAY."""
    rows = [row for row in case.calendar if row.line == line] or [r for r in case.calendar if not r.line]
    is_open = np.full(35 * DAY, not rows)
    for row, day in product(rows, range(35)):
        today = case.clock(day * DAY).date()
        if row.day in (today, today.weekday()):
            start, end = (case.minute(datetime.combine(today, at)) for at in (row.start, row.end))
            is_open[max(0, start) : end if end > start else end + DAY] = True
    for row in (row for row in case.holidays if row.line in (None, line)):
        start = case.minute(row.start)
        is_open[max(0, start) : start + DAY if row.end is None else case.minute(row.end)] = False
    return is_open


def with_releases(case):
    """`max_days_early` as the releases that it comes to."""
    days = case.settings.max_days_early

    def held(row):
        if days is None or row.due is None:
            return row
        return replace(
            row, release=max(case.minute(row.release or 0), case.due_minute(row) - int(days * DAY))
        )

    settings = replace(case.settings, max_days_early=None)
    return replace(case, orders=tuple(map(held, case.orders)), settings=settings)


def shop_can_be_on_time(case, is_open=None):
    """Tries every order in which the jobs and stops of a `random_shop` can claim lines, moulds and crew."""
    case = with_releases(case)
    is_open = is_open or {line: open_minutes(case, line) for line in case.line_named}
    minutes = {line: np.flatnonzero(own) for line, own in is_open.items()}
    openings = {line: own[np.diff(own, prepend=-2) > 1][:12].tolist() for line, own in minutes.items()}
    setups, moulds = {(s.source, s.target): s.minutes for s in case.setups}, {m.mould: m for m in case.moulds}
    frozen, crews = {job.order: job for job in case.jobs if job.frozen}, case.settings.setup_crews

    def worked(line, start, length):
        first = np.searchsorted(minutes[line], start)
        return (
            (int(minutes[line][first]), int(minutes[line][first + length - 1]) + 1)
            if length
            else (start, start)
        )

    def fits(spans, start, end, copies):
        return all(
            sum(a <= t < b for a, b in spans) < copies
            for t in (start, *(a for a, _ in spans))
            if start <= t < end
        )

    def placed(task, line, now, state, mounted, held):
        """The line afterwards and what is then held, with the task as early as it can be; or None."""
        is_stop = isinstance(task, Stop)
        target, mould = ("clean", None) if is_stop else (task.reference, moulds.get(task.mould))
        tied = task.line if is_stop or task.order not in frozen else frozen[task.order].line
        if tied not in (None, line) or (mould and not mould.fits(line)):
            return None
        setup = setups.get((state, target), 0) + (mould.change_minutes if mould and mould != mounted else 0)
        if is_stop:
            ready, first, last = now, task.start - task.tolerance, task.start + task.tolerance
        else:
            ready = max(now, case.minute(case.line_named[line].available_from or 0))
            first, last = case.minute(task.release or 0), np.inf
            first, last = [frozen[task.order].start] * 2 if task.order in frozen else (first, last)
        waits = {ready, *(end for *_, end in held), *openings[line] * bool(crews)}
        for begins in sorted(minute for minute in waits if minute >= ready):
            begins, set_up = worked(line, begins, setup)
            start = max(set_up, first)
            start, end = (
                (start, start + task.end - task.start) if is_stop else worked(line, start, int(task.quantity))
            )
            if start > last or (not is_stop and task.due is not None and end > case.due_minute(task)):
                return None
            claims = [("crew", begins, set_up)] * bool(crews and setup)
            claims += [(mould, now if mould == mounted else begins if setup else start, end)] * bool(mould)
            if not (crews and set_up - begins > setup) and all(
                fits(
                    [span for what, *span in held if what == claim],
                    a,
                    b,
                    crews if claim == "crew" else claim.copies,
                )
                for claim, a, b in claims
            ):
                return (end, target, mould), held + claims
        return None

    def extend(left, lines, held):
        steps = ((task, line, placed(task, line, *lines[line], held)) for task in left for line in lines)
        return not left or any(
            extend([other for other in left if other is not task], {**lines, line: step[0]}, step[1])
            for task, line, step in steps
            if step
        )

    heads = {
        row.line: (
            worked(row.line, 0, int(row.running_quantity))[1],
            row.running_reference or "clean",
            moulds.get(row.running_mould),
        )
        for row in case.lines
    }
    held = [(mould, 0, end) for end, _, mould in heads.values()]
    for row in case.repairs:
        mould = moulds[row.mould]
        held += [(mould, case.minute(row.start), case.minute(row.end))] * (row.copies or mould.copies)
    return extend([*case.orders, *case.maintenance], heads, held)
