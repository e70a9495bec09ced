"""The files of a comparison."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsched.files.safe_text import csv_bytes
from cpsched.report.page import Block, Link, ReportTable, heading, note_list, render_page
from cpsched.report.text_tables import TextTable, markdown_text
from cpsched.studies.compare.audit import contradictions
from cpsched.studies.compare.results import Comparison, Point, Trial
from cpsched.studies.compare.summary import method, summary_tables, warnings

FILES = ("compare.csv", "curves.csv", "compare.md", "compare.tex", "compare.html")

COLUMNS = (
    *("case", "backend", "method", "search", "seed", "status", "objective", "bound", "seconds"),
    *("tardiness", "lateness", "gap", "seconds_to_first", "seconds_to_best"),
    *("variables", "constraints", "peak_memory_mb", "arm", "solver", "orders", "jobs", "lines"),
    *("time_limit", "workers", "versions", "machine", "plan_file", "message", "error"),
)


def records(trials: Sequence[Trial]) -> list[dict[str, object]]:
    """The rows of compare.csv, by column."""
    by_case = defaultdict(list)
    for trial in trials:
        by_case[trial.case].append(trial)

    def record(trial: Trial) -> dict[str, object]:
        arm = trial.arm
        derived = {
            "backend": arm.backend,
            "method": arm.method,
            "search": arm.search,
            "arm": arm.name,
            "solver": arm.solver if arm.backend == "milp" else "cp-sat",
            "gap": trial.gap and round(trial.gap, 8),
            "lines": " ".join(trial.lines),
            "error": "; ".join(contradictions(trial, by_case[trial.case])),
        }
        return {name: derived[name] if name in derived else getattr(trial, name) for name in COLUMNS}

    return [record(trial) for trial in trials]


def comparison_json(comparison: Comparison) -> dict[str, object]:
    return {
        "runs": records(comparison.trials),
        "errors": comparison.errors,
        "notices": comparison.notices,
        "unfinished": comparison.unfinished,
    }


def trials_file(trials: Sequence[Trial]) -> dict[str, bytes]:
    return {"compare.csv": csv_bytes(COLUMNS, [list(record.values()) for record in records(trials)])}


def study_files(comparison: Comparison) -> dict[str, bytes]:
    points = [(t.case, t.arm.name, t.seed, *point) for t in comparison.trials for point in t.curve]
    tables = summary_tables(comparison)
    remarks = [f"% {' '.join(text.split())}\n" for text in (*warnings(comparison), method(comparison))]
    return {
        **trials_file(comparison.trials),
        "curves.csv": csv_bytes(("case", "arm", "seed", *Point._fields), points),
        "compare.md": markdown(comparison, tables).encode(),
        "compare.tex": "\n".join(["".join(remarks), *(table.latex() for table in tables)]).encode(),
        "compare.html": render_page("Comparison of solvers", _blocks(comparison, tables)),
    }


def markdown(comparison: Comparison, tables: Sequence[TextTable]) -> str:
    parts = [f"**{markdown_text(warning)}**\n" for warning in warnings(comparison)]
    parts += [f"### {table.title}\n\n{table.markdown()}" for table in tables]
    return "\n".join([*parts, method(comparison) + "\n"])


def _blocks(comparison: Comparison, tables: Sequence[TextTable]) -> Iterator[Block]:
    from cpsched.studies.compare import charts

    yield note_list([*warnings(comparison), *comparison.notices])
    yield method(comparison)
    for table in tables:
        yield from (heading(table.title), ReportTable(table.header, table.rows))
    if comparison.trials:
        yield from charts.profiles(comparison)
        yield from charts.convergence(comparison)
        yield from (heading("Every run"), _runs(comparison.trials), Link("compare.csv", "compare.csv"))


def _runs(trials: Sequence[Trial]) -> ReportTable:
    columns = ("case", "arm", "seed", "status", "objective", "variables", "constraints", "peak_memory_mb")
    found = records(trials)
    rows = [
        [
            *(record[column] for column in columns),
            trial.plan_file and Link("plan", trial.plan_file),
            record["error"] or trial.message,
        ]
        for trial, record in zip(trials, found, strict=True)
    ]
    alerts = {index for index, record in enumerate(found) if record["error"] or record["status"] == "crash"}
    return ReportTable([*columns[:-1], "peak MB", "", ""], rows, alerts)
