"""What a benchmark finds, as figures, as tables and as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from cpsched.report.text_tables import TextTable
from cpsched.studies.compare.arms import Arm
from cpsched.studies.compare.cells import SHARE, middle, number, outcomes, spread, with_failures
from cpsched.studies.compare.outputs import comparison_json, markdown
from cpsched.studies.compare.results import Comparison, Trial
from cpsched.studies.compare.summary import Section, overview
from cpsched.studies.compare.tally import above, figure_name, gaps, late, on_time

Figure = Literal["objective", "total_tardiness", "makespan"]

_KEY = "Figures are medians over the seeds, with the least and the most in brackets where they differ."


@dataclass(frozen=True, kw_only=True)
class Standing:
    """One arm over its `runs` on cases that have a reference, and that it did not refuse.

    Only `counted` of them have a figure.
    `at_reference` are at it or below. `distance` is how far the total of the counted runs is above the
    total of their references, as a share of that, and `worst` the same for the worst single run.
    """

    arm: Arm
    runs: int
    counted: int
    at_reference: int
    distance: float | None
    worst: float | None


def _value(trial: Trial, figure: Figure) -> int | None:
    """Lateness comes first, so a late plan's objective cannot be held against a reference."""
    if figure == "total_tardiness":
        return trial.tardiness
    if trial.lateness:
        return None
    return trial.makespan if figure == "makespan" else trial.objective


@dataclass(frozen=True)
class Benchmark:
    comparison: Comparison
    references: Mapping[str, int]
    figure: Figure

    @property
    def arms(self) -> list[Arm]:
        return sorted(self.comparison.arms, key=lambda arm: not arm.search)

    @property
    def _is_the_goal(self) -> bool:
        """Whether the figure is the one that distances and gaps are of."""
        return self.figure == figure_name(self.comparison.trials)

    def standing(self, arm: Arm) -> Standing:
        trials = [trial for case in self.references for trial in self.comparison.of(case, arm)]
        trials = [trial for trial in trials if trial.status != "refused"]
        measured = ((_value(trial, self.figure), self.references[trial.case]) for trial in trials)
        pairs = [(value, reference) for value, reference in measured if value is not None]
        values, references = [value for value, _ in pairs], [reference for _, reference in pairs]
        return Standing(
            arm=arm,
            runs=len(trials),
            counted=len(pairs),
            at_reference=sum(value <= reference for value, reference in pairs),
            distance=above(sum(values), sum(references)) if pairs else None,
            worst=max(map(above, values, references), default=None),
        )

    def markdown(self) -> str:
        tables: list[Section] = [_side_by_side(self), _KEY, *([_standings(self)] if self.references else [])]
        more = overview(self.comparison, self.references) if self._is_the_goal else ()
        return markdown(self.comparison, [*tables, *more])


def benchmark_json(result: Benchmark) -> dict[str, object]:
    """A distance from a reference of 0 is infinite, which JSON cannot say: it is null."""
    standings = [
        {name: None if value == float("inf") else value for name, value in vars(standing).items()}
        | {"arm": standing.arm.name}
        for standing in map(result.standing, result.arms if result.references else ())
    ]
    figures = {"figure": result.figure, "references": result.references, "standings": standings}
    return comparison_json(result.comparison) | figures


def _label(arm: Arm) -> str:
    return arm.name.replace(Arm(search=True).name, "default")


def _side_by_side(result: Benchmark) -> TextTable:
    rows = []
    for case in result.comparison.cases:
        reference = [number(result.references.get(case))] if result.references else []
        cells = [_cell(result, result.comparison.of(case, arm)) for arm in result.arms]
        rows.append([case, *reference, *cells])
    header = ["case", *["reference"] * bool(result.references), *map(_label, result.arms)]
    return TextTable(f"The {result.figure.replace('_', ' ')} by case and arm", header, rows)


def _cell(result: Benchmark, trials: Sequence[Trial]) -> str:
    """Such as "322,435 (proved, 4.1 s)" or "1,990,112 (gap 3.20%); 1 late; lateness 70 min"."""
    if result.figure == "total_tardiness":
        return _tardiness(trials)
    timely, tardy = on_time(trials), late(trials)
    gap = (
        f" (gap {middle(gaps(timely), SHARE)})"
        if gaps(timely) and result.figure == figure_name(timely)
        else ""
    )
    figure = spread([_value(trial, result.figure) or 0 for trial in timely]) + (_proof(timely) or gap)
    lateness = f"; lateness {spread([t.lateness or 0 for t in tardy])} min{_proof(tardy)}" if tardy else ""
    return with_failures(figure, trials) + lateness


def _tardiness(trials: Sequence[Trial]) -> str:
    """Unlike the objective, it compares between late plans and those on time."""
    planned = [trial for trial in trials if trial.tardiness is not None]
    if not planned:
        return outcomes(trials)
    seeds = f"; {len(planned)} of {len(trials)} seeds" if len(planned) < len(trials) else ""
    return spread([trial.tardiness or 0 for trial in planned]) + _proof(planned) + seeds


def _proof(trials: Sequence[Trial]) -> str:
    proved = all(trial.status == "optimal" for trial in trials)
    return f" (proved, {middle((trial.seconds for trial in trials), '.1f')} s)" if proved else ""


def _standings(result: Benchmark) -> TextTable:
    counted = "with a plan" if result.figure == "total_tardiness" else "on time"
    rows = [
        [
            _label(standing.arm),
            f"{standing.counted} of {standing.runs}",
            f"{standing.at_reference} of {standing.runs} ({standing.at_reference / standing.runs:.0%})",
            number(standing.distance, "+.3%"),
            number(standing.worst, "+.3%"),
        ]
        for standing in map(result.standing, result.arms)
        if standing.runs
    ]
    header = ["arm", f"runs {counted}", "at the reference or below", "total above it", "worst run above it"]
    return TextTable("Against the references", header, rows)
