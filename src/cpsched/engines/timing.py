"""From sequences to a timed and priced `Solution`: the plain statement of what engines minimise."""

from collections.abc import Iterable, Sequence

from cpsched.problem import Problem, Solution


def timed(
    problem: Problem, sequences: Iterable[Iterable[int]], setup_starts: Sequence[int] | None = None
) -> Solution | None:
    """Everything as early as it can be, or None where a fixture misses its window.

    Crew rules are not looked at: an engine that honours them passes each node's `setup_starts`.
    """
    lines = tuple(tuple(map(int, sequence)) for sequence in sequences)
    setup_start, start = [0] * problem.num_nodes, [0] * problem.num_nodes
    lateness, objective = problem.fixed_lateness, problem.fixed_objective
    for line, (head, sequence) in enumerate(zip(problem.heads, lines, strict=True)):
        now, state = head.free_at, head.state
        for node in sequence:
            is_job = node < problem.num_jobs
            setup = problem.setup(state, int(problem.node_state[node]))
            if is_job:
                now = max(now, head.opens)
            if setup and setup_starts is not None:
                now = max(now, int(setup_starts[node]))
            earliest = int(problem.release[node]) if is_job else problem.fixture(node).earliest
            setup_start[node], start[node] = now, max(now + setup, earliest)
            now, state = start[node] + problem.length(node, line), int(problem.node_state[node])
            objective += int(problem.node_weight[node]) * now + problem.setup_weight * setup
            if is_job:
                lateness += int(problem.weight[node]) * max(0, now - int(problem.due[node]))
                objective += problem.move_price * is_move(problem, node, line, start[node])
            elif start[node] > problem.fixture(node).latest:
                return None
    return Solution(lines, tuple(setup_start), tuple(start), lateness, objective)


def is_move(problem: Problem, job: int, line: int, start: int) -> bool:
    home = problem.home_line[job]
    return bool(home >= 0 and (home != line or start > problem.home_start[job]))


def horizon(problem: Problem) -> int:
    """A time by which every node has ended, in any sequences timed as early as they can be (no crews)."""
    waits = [0, *problem.release.tolist(), *(fixture.latest + fixture.length for fixture in problem.fixtures)]
    waits += [max(head.free_at, head.opens) for head in problem.heads]
    longest_setup = problem.family_setup.max(axis=0)[problem.family[problem.state]]
    work = (problem.duration + longest_setup[:, None] * (problem.duration > 0)).sum(axis=0)
    return int(max(waits) + work.max(initial=0))
