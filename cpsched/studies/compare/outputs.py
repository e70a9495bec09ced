"""The files of a comparison."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from cpsched.files.safe_text import csv_bytes
from cpsched.report.page import Block, Link, ReportTable, heading, note_list, render_page
from cpsched.report.text_tables import TextTable, markdown_text
from cpsched.studies.compare.arms import is_peer, solver_of
from cpsched.studies.compare.audit import contradictions
from cpsched.studies.compare.logs import listing
from cpsched.studies.compare.results import Comparison, Point, Trial
from cpsched.studies.compare.summary import Section, details, overview
from cpsched.studies.compare.tally import figure_name, makespan_cases
from cpsched.studies.compare.terms import method, parameters, warnings

if TYPE_CHECKING:
    from cpsched.studies.compare.charts import Plot

FIGURES = ("distance", "profile", "proofs", "profile-alone", "proofs-alone", "convergence", "lateness")
FILES = (
    *("compare.csv", "curves.csv", "compare.md", "compare.tex", "compare.html"),
    *(f"{name}.svg" for name in FIGURES),
)

COLUMNS = (
    *("case", "backend", "method", "search", "seed", "status", "objective", "bound", "seconds"),
    *("tardiness", "lateness", "gap", "seconds_to_first", "seconds_to_best"),
    *("variables", "constraints", "peak_memory_mb", "arm", "solver", "orders", "jobs", "lines"),
    *("time_limit", "workers", "versions", "machine", "plan_file", "message", "error"),
    *("formulation", "one_call", "seconds_to_on_time", "found_by", "bound_by"),
    *("solver_options", "parameters", "log_file"),
)


def _columns(trials: Sequence[Trial]) -> tuple[str, ...]:
    return (*COLUMNS, "makespan", "makespan_bound") if makespan_cases(trials) else COLUMNS


def records(trials: Sequence[Trial]) -> list[dict[str, object]]:
    """The rows of compare.csv, by column."""
    by_case, columns = defaultdict(list), _columns(trials)
    for trial in trials:
        by_case[trial.case].append(trial)

    def record(trial: Trial) -> dict[str, object]:
        arm = trial.arm
        derived = {
            "backend": arm.backend,
            "method": arm.method,
            "search": arm.search,
            "arm": arm.name,
            "formulation": None if is_peer(arm.backend) else arm.formulation,
            "one_call": arm.one_call,
            "solver": "cp-sat" if arm.backend in ("cpsat", "pyjobshop") else solver_of(arm),
            "found_by": ", ".join(trial.found_by),
            "bound_by": ", ".join(trial.bound_by),
            "solver_options": listing(trial.solver_options),
            "parameters": listing(trial.parameters),
            "gap": trial.gap and round(trial.gap, 8),
            "lines": " ".join(trial.lines),
            "error": "; ".join(contradictions(trial, by_case[trial.case])),
        }
        return {name: derived[name] if name in derived else getattr(trial, name) for name in columns}

    return [record(trial) for trial in trials]


def comparison_json(comparison: Comparison) -> dict[str, object]:
    return {
        "runs": records(comparison.trials),
        "errors": comparison.errors,
        "notices": comparison.notices,
        "unfinished": comparison.unfinished,
    }


def trials_file(trials: Sequence[Trial]) -> dict[str, bytes]:
    return {"compare.csv": csv_bytes(_columns(trials), [list(record.values()) for record in records(trials)])}


def study_files(comparison: Comparison) -> dict[str, bytes | None]:
    """A figure with nothing to show is None, which removes an earlier study's."""
    from cpsched.studies.compare import charts

    named = ["figure"] * bool(makespan_cases(comparison.trials))
    points = [
        (t.case, t.arm.name, t.seed, *point, *(figure_name([t]) for _ in named))
        for t in comparison.trials
        for point in t.curve
    ]
    parts, plots = sections(comparison), list(charts.plots(comparison))
    return {
        **dict.fromkeys(FILES),
        **trials_file(comparison.trials),
        "curves.csv": csv_bytes(("case", "arm", "seed", *Point._fields, *named), points),
        "compare.md": markdown(comparison, parts).encode(),
        "compare.tex": _latex([*warnings(comparison), method(comparison), *parts]).encode(),
        "compare.html": render_page("Comparison of solvers", _blocks(comparison, parts, plots)),
        **{plot.file: plot.svg() for plot in plots},
    }


def sections(comparison: Comparison) -> list[Section]:
    return [*overview(comparison), *details(comparison), *parameters(comparison)]


def markdown(comparison: Comparison, parts: Iterable[Section]) -> str:
    texts = [f"**{markdown_text(warning)}**\n" for warning in warnings(comparison)]
    texts += [
        f"### {part.title}\n\n{part.markdown()}"
        if isinstance(part, TextTable)
        else f"{markdown_text(part)}\n"
        for part in (*parts, method(comparison))
    ]
    return "\n".join(texts)


def _latex(parts: Iterable[Section]) -> str:
    return "\n".join(
        part.latex() if isinstance(part, TextTable) else f"% {' '.join(part.split())}\n" for part in parts
    )


def _blocks(comparison: Comparison, parts: Sequence[Section], plots: Sequence["Plot"]) -> Iterator[Block]:
    yield note_list([*warnings(comparison), *comparison.notices])
    yield method(comparison)
    for part in parts:
        if isinstance(part, TextTable):
            yield from (heading(part.title), ReportTable(part.header, part.rows))
        else:
            yield part
    for plot in plots:
        yield from (heading(plot.title), plot.caption, plot.chart, Link(plot.file, plot.file))
    if comparison.trials:
        yield from (heading("Every run"), _runs(comparison.trials), Link("compare.csv", "compare.csv"))


def _runs(trials: Sequence[Trial]) -> ReportTable:
    makespan = ["makespan"] * bool(makespan_cases(trials))
    columns = (
        "case",
        "arm",
        "seed",
        "status",
        "lateness",
        *makespan,
        "objective",
        "variables",
        "peak_memory_mb",
    )
    found = records(trials)
    rows = [
        [
            *(record[column] for column in columns),
            trial.plan_file and Link("plan", trial.plan_file),
            trial.log_file and Link("log", trial.log_file),
            record["error"] or trial.message,
        ]
        for trial, record in zip(trials, found, strict=True)
    ]
    alerts = {index for index, record in enumerate(found) if record["error"] or record["status"] == "crash"}
    return ReportTable([*columns[:-1], "peak MB", "", "", ""], rows, alerts)
