"""The thesis's MILP for step 2, extended to every rule of `Problem` that `unsupported_rules` lets by."""

from itertools import pairwise

import numpy as np

from cpsched.engines.bound.floor import makespan_floor
from cpsched.engines.linear import ABSENT, Linear, Term, negated, read
from cpsched.engines.milp.breaks import Breaks, crossings
from cpsched.engines.milp.moulds import Holds
from cpsched.engines.milp.open_clock import last_open_start, open_by, wall_ends
from cpsched.engines.milp.setups import ArcSetups, kinds_of_line
from cpsched.engines.milp.stops import StopsAtBreaks
from cpsched.engines.milp.time_bounds import TimeBounds, ready_times
from cpsched.engines.milp.turns import may_be_first, timed_in_turn
from cpsched.engines.problem import NEVER, Floats, Ints, Problem, Solution
from cpsched.engines.resources import NO_MOULD, LastDays, Moulds
from cpsched.engines.scope import Scope
from cpsched.engines.step import is_moved
from cpsched.engines.strong.outline import Outline


def unsupported_rules(problem: Problem) -> list[str]:
    """Those that the model cannot hold, in a planner's words."""
    rules = ["lines with different calendars"] * (len({head.clock for head in problem.heads}) > 1)
    for resource in problem.resources:
        is_single = isinstance(resource, Moulds) and set(resource.copies) == {1}
        if not is_single and not isinstance(resource, LastDays):
            rules += resource.rules
    return rules + ["repairs"] * bool(problem.moulds and problem.moulds.repairs)


def size_of(problem: Problem, times: TimeBounds) -> int:
    """About how many constraints the model has: one for each two nodes, and one more for each line shared.

    Kinds of line, two nodes with one mould, and breaks add theirs.
    """
    nodes, kinds = problem.num_nodes, len(kinds_of_line(problem))
    sharing = int((times.fits.sum(axis=0) ** 2).sum())
    pairs = max(min(sharing, nodes**2) * min(kinds, 2), kinds * nodes**2 // 10)
    moulds = problem.mould_of[problem.node_state]
    turns = 3 * int((np.bincount(moulds[moulds != NO_MOULD]) ** 2).sum())
    breaks = sum(len(crossing.after) for crossing in crossings(problem, times).values())
    return sharing // 2 + pairs + turns + breaks + sum(len(knots.wall) for knots in times.stops.values())


class SequenceMilp:
    """X(i, j): node i is directly before j. H(l, j): j is first on line l. Y(j, l): j is on line l.

    S and F are start and end in open minutes, T is tardiness on the wall clock, and V(j) says that job j is
    moved. Every node must fit somewhere.
    """

    def __init__(self, scope: Scope, times: TimeBounds) -> None:
        self.linear = linear = Linear()
        problem = scope.problem
        self._scope, self._problem, self._times = scope, problem, times
        self._outline: Outline | None = None
        self._makespan: Ints | int = ABSENT
        self._head_setup = problem.setups_by_line(problem.head_state, problem.node_state)
        self._ready = ready_times(problem)
        self._head_start = np.maximum(times.earliest_start, self._ready + self._head_setup.T).T
        self._allowed = [
            scope.arcs(line, np.flatnonzero(fits).tolist()) for line, fits in enumerate(times.fits.T)
        ]
        self._arc_start = self._starts_after_each()
        nodes, jobs = np.ones(problem.num_nodes, bool), problem.num_jobs
        overdue = wall_ends(problem, times.last_end[:jobs]) - problem.due
        self._arc = linear.whole("X", self._arc_start < NEVER)
        in_time = self._head_start <= times.latest_start.T
        allowed = np.zeros_like(in_time)
        for line, fits in enumerate(times.fits.T):
            allowed[line, fits] = self._allowed[line][-1, :-1]
        self._first = linear.whole("H", allowed & in_time & may_be_first(problem))
        self._on = linear.whole("Y", times.fits)
        self._start = linear.continuous("S", nodes, times.first_start, times.last_start)
        self._end = linear.continuous("F", nodes, times.first_end, times.last_end)
        self._tardiness = linear.continuous("T", (problem.weight > 0) & (overdue > 0), 0, overdue)
        self._moved = linear.whole("V", (problem.home_line >= 0) & (problem.move_price > 0))
        self._setup = ArcSetups(linear, problem, times.fits, self._arc, self._on)
        self._breaks = Breaks(linear, problem, times, self._end)
        self._stops = StopsAtBreaks(linear, problem, times.stops)
        self._holds = Holds(linear, problem, times)
        self._one_line_and_one_predecessor()
        self._neighbours_share_a_line()
        self._durations()
        self._setups()
        self._due_dates()
        self._moves()
        self._last_days()
        self._moulds()
        self._held_nodes_stay_in_order()

    def minimise_lateness(self, least: int, most: int | None) -> None:
        """A lateness below `least` counts as `least`, so the solver stops there."""
        self._lateness = self.linear.whole("lateness", True, least, np.inf if most is None else most)
        terms: list[Term] = [(self._problem.weight, self._tardiness), (-1, self._lateness)]
        self.linear.row("lateness", terms, upper=-self._problem.fixed_lateness)
        self.linear.minimise([(1, self._lateness)])

    def minimise_objective(self, most_lateness: int) -> None:
        problem = self._problem
        self.minimise_lateness(most_lateness, most_lateness)
        if problem.objective_is_makespan:
            self._minimise_makespan()
            return
        weights = np.array([node.weight for node in problem.nodes], np.int64)
        weights[list(self._times.stops)] = 0  # Their ends are read apart.
        prices = np.array([problem.setup_price(line) for line in range(problem.num_lines)], np.int64)
        breaks_passed, breaks_before = self._breaks.counted(weights)
        setups: list[Term] = [*self._setup.costs(), (prices[:, None] * self._head_setup, self._first)]
        if self._scope.has_outline:
            self._tie_to_outline(setups)
        terms: list[Term] = [(weights, self._end), breaks_passed, *self._stops.counted_ends()]
        terms += [*setups, (problem.move_price, self._moved)]
        self.linear.minimise(terms, problem.fixed_objective + breaks_before)

    def objective_of(self, value: int) -> int:
        """The model's own makespan is in open minutes."""
        return (
            int(wall_ends(self._problem, np.array(value))) if self._problem.objective_is_makespan else value
        )

    def _minimise_makespan(self) -> None:
        """The loads of lines, and of kinds of line with their setups, say nothing new but give the bound."""
        problem, linear, jobs = self._problem, self.linear, np.arange(self._problem.num_jobs)
        least = open_by(problem, [makespan_floor(self._scope.whole)])[0]
        end = self._makespan = linear.whole("makespan", True, least, np.inf)
        work = np.array([node.is_work for node in problem.nodes], bool)
        linear.rows("ends_by_makespan", [(1, self._end[work]), (-1, end)], upper=0)
        free = np.minimum(least, open_by(problem, [head.free_at for head in problem.heads]))
        loads = [(problem.duration.T, self._on[jobs].T), (self._head_setup[:, jobs], self._first[:, jobs])]
        linear.rows("load", [*loads, (-1, end)], upper=-free)
        for lines, setups in self._setup.minutes_by_lines(jobs):
            terms: list[Term] = [*((minutes[lines], columns[lines]) for minutes, columns in loads), *setups]
            linear.row("loads", [*terms, (-len(lines), end)], upper=-free[lines].sum())
        linear.minimise([(1, end)])

    def hint(self, solution: Solution) -> Floats:
        """Without any wait for a mould that the turns do not need, as the windows may have no room for it."""
        problem, jobs = self._problem, range(self._problem.num_jobs)
        if problem.moulds:
            solution = timed_in_turn(problem, solution.sequences, np.array(solution.end)) or solution
        ends = open_by(problem, [*solution.end])
        ones = [self._on[node, line] for node, line in enumerate(solution.line)]
        for line, sequence in enumerate(solution.sequences):
            ones += [self._first[line, node] for node in sequence[:1]]
            ones += [self._arc[pair] for pair in pairwise(sequence)]
        moved = [is_moved(problem.nodes[job], solution.line[job], solution.start[job]) for job in jobs]
        settings: list[Term] = [
            (1, np.array(ones, np.int64)),
            (open_by(problem, [*solution.start]), self._start),
            (ends, self._end),
            ([max(0, solution.end[job] - problem.due[job]) for job in jobs], self._tardiness),
            (moved, self._moved),
            (open_by(problem, [solution.makespan])[0], self._makespan),
            (max(solution.lateness, float(self.linear.lower[self._lateness])), self._lateness),
            self._setup.hint(solution),
            self._breaks.hint(ends),
            *self._stops.hint(solution),
            *self._holds.hint(solution),
        ]
        values = self.linear.point(settings)
        if self._outline is not None:
            self._outline.hint(solution, values)
        return values

    def solution(self, values: Floats) -> Solution | None:
        """Takes only the order, and times it exactly. None where the solver's tolerances hid a fault."""
        arcs, firsts = read(values, self._arc) > 0.5, read(values, self._first) > 0.5
        left = set(range(self._problem.num_nodes))
        sequences: list[list[int]] = [[] for _ in firsts]
        for line, successors in enumerate(firsts):
            while successors.any():
                node = int(successors.argmax())
                if node not in left or not self._times.fits[node, line]:
                    return None
                left.remove(node)
                sequences[line].append(node)
                successors = arcs[node]
        return None if left else timed_in_turn(self._problem, sequences, read(values, self._end))

    def _starts_after_each(self) -> Ints:
        """The earliest start of j directly after i, on any line where that is in time; else NEVER."""
        problem, times = self._problem, self._times
        starts = np.full((problem.num_nodes, problem.num_nodes), NEVER, np.int64)
        for line, fits in enumerate(times.fits.T):
            pairs, states = np.ix_(fits, fits), problem.node_state[fits]
            earliest = times.earliest_start[fits, line]
            free = np.maximum((earliest + times.length[fits, line])[:, None], self._ready[fits, line])
            start = np.maximum(free + problem.setups(line, states, states), earliest)
            in_time = (start <= times.latest_start[fits, line]) & self._allowed[line][:-1, :-1]
            starts[pairs] = np.minimum(starts[pairs], np.where(in_time, start, NEVER))
        np.fill_diagonal(starts, NEVER)
        return starts

    def _one_line_and_one_predecessor(self) -> None:
        self.linear.rows("one_line", [(1, self._on)], 1, 1)
        self.linear.rows("one_predecessor", [(1, self._arc.T), (1, self._first.T)], 1, 1)
        self.linear.rows("one_successor", [(1, self._arc)], upper=1)
        self.linear.rows("one_first", [(1, self._first)], upper=1)

    def _neighbours_share_a_line(self) -> None:
        """The thesis's Y(i, l) + the other Y(j, l') + X(i, j) <= 2, with both directions in one row."""
        line, node = np.nonzero(self._first != ABSENT)
        self.linear.rows("first_on_line", [(1, self._first[line, node]), (-1, self._on[node, line])], upper=0)
        joined = (self._arc != ABSENT) | (self._arc.T != ABSENT)
        one, other = np.nonzero(np.triu(joined))
        pair, line = np.nonzero(self._times.fits[one])
        one, other = one[pair], other[pair]
        arcs: list[Term] = [(1, self._arc[one, other]), (1, self._arc[other, one])]
        self.linear.rows("same_line", [*arcs, (1, self._on[one, line]), (-1, self._on[other, line])], upper=1)

    def _durations(self) -> None:
        nodes = np.setdiff1d(np.arange(self._problem.num_nodes), list(self._times.stops))
        work: Term = (-self._times.length[nodes], self._on[nodes])
        self.linear.rows("duration", [(1, self._end[nodes]), (-1, self._start[nodes]), work], 0, 0)
        self._stops.tie_to(self._start, self._end, self._arc)

    def _setups(self) -> None:
        """M is the most by which S(j) can fall short of F(i) + s(i, j)."""
        before, after = np.nonzero(self._arc != ABSENT)
        setup = self._setup.least[before, after]
        big_m = (self._times.last_end[before] + setup - self._times.first_start[after]).clip(min=0)
        terms: list[Term] = [
            (1, self._start[after]),
            (-1, self._end[before]),
            (-big_m, self._arc[before, after]),
            *((-minutes, part) for minutes, part in self._setup.beyond_least(before, after)),
        ]
        self.linear.rows("setup", terms, lower=setup - big_m)
        # Needs no M, as a node has exactly one predecessor. It alone holds back a node that comes first,
        # and a job after a stop that ends before the line opens.
        earliest: list[Term] = [(-self._arc_start.T, self._arc.T), (-self._head_start.T, self._first.T)]
        self.linear.rows("after_predecessor", [(1, self._start), *earliest], lower=0)

    def _due_dates(self) -> None:
        jobs = np.flatnonzero(self._tardiness != ABSENT)
        breaks, due = self._breaks.overdue(jobs)
        self.linear.rows("due", [(1, self._end[jobs]), breaks, (-1, self._tardiness[jobs])], upper=due)

    def _moves(self) -> None:
        problem, jobs = self._problem, np.flatnonzero(self._moved != ABSENT)
        on = np.hstack([self._on, np.full((problem.num_nodes, 1), ABSENT)])  # A home on no line in use.
        at_home = on[jobs, problem.home_line[jobs].clip(max=problem.num_lines)]
        self.linear.rows("moved_away", [(1, self._moved[jobs]), (1, at_home)], lower=1)
        home_start = last_open_start(problem, problem.home_start[jobs])
        big_m = (self._times.last_start[jobs] - home_start).clip(min=0)
        terms: list[Term] = [(1, self._start[jobs]), (-big_m, self._moved[jobs])]
        self.linear.rows("moved_later", terms, upper=home_start)

    def _last_days(self) -> None:
        if last_days := self._problem.last_days:
            jobs = slice(self._problem.num_jobs)
            closes = np.minimum(open_by(self._problem, [*last_days.closes]), self._times.last_end[jobs, None])
            self.linear.rows("last_day", [(1, self._end[jobs]), (-closes, self._on[jobs])], upper=0)

    def _moulds(self) -> None:
        holds = self._holds
        from_head = self._head_setup.T[holds.nodes], self._first.T[holds.nodes]
        holds.cover_setups(self._start, [*self._setup.minutes_into(holds.nodes), from_head])
        holds.cover_waits(self._end, self._arc, self._first)
        holds.take_turns(self._end, self._arc)

    def _held_nodes_stay_in_order(self) -> None:
        """With room for whatever comes directly after the first, which needs no M."""
        if pairs := self._scope.in_order:
            line, before, after = np.array(pairs).T
            between = self._times.length.T[line] * (np.arange(self._problem.num_nodes) != after[:, None])
            room: Term = (-between - self._setup.least[before], self._arc[before])
            self.linear.rows("held", [(1, self._start[after]), (-1, self._end[before]), room], lower=0)

    def _tie_to_outline(self, setup_costs: list[Term]) -> None:
        problem, linear, jobs = self._problem, self.linear, slice(self._problem.num_jobs)
        latest = wall_ends(problem, self._times.last_end[jobs])
        outline = self._outline = Outline(
            linear, problem, self._on[jobs], latest, self._scope.strength.orders
        )
        within = np.column_stack([stint.by_job for stint in outline.stints])
        soonest, last = np.zeros_like(within), np.zeros_like(within)
        for number, stint in enumerate(outline.stints):
            soonest[stint.jobs, number], last[stint.jobs, number] = stint.soonest, stint.last
        linear.rows("ends_from", [(1, self._end[jobs]), (-soonest, within)], lower=0)
        linear.rows("ends_by", [(1, self._end[jobs]), (-last, within)], upper=0)
        weights = np.pad(problem.weight, (0, len(problem.fixtures)))
        breaks_passed, breaks_before = self._breaks.counted(weights)
        ends: list[Term] = [(weights, self._end), breaks_passed]
        linear.row("outline_ends", [*ends, *negated(outline.ends)], lower=-breaks_before)
        linear.row("outline_setups", [*setup_costs, *negated(outline.setup_costs)], lower=0)
        if outline.orders:
            ends = [term for each in outline.orders for term in each.ends_from(each.stint.if_first)]
            linear.rows("ends_in_turn", [(1, self._end[jobs]), *negated(ends)], lower=0)
            arcs = self._arc[jobs, jobs]
            ways = [(-1, each.before[arcs != ABSENT]) for each in outline.orders]
            linear.rows("arc_in_order", [(1, arcs[arcs != ABSENT]), *ways], upper=0)
