"""Step 2's model of one product, as a file for another solver."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Literal, get_args

from cpsched.engines.milp.model import SequenceMilp, size_of, unsupported_rules
from cpsched.engines.milp.text import lp_lines, mps_lines
from cpsched.engines.milp.time_bounds import time_bounds
from cpsched.engines.scope import Scope
from cpsched.engines.strong.strength import strength_of
from cpsched.files.atomic import Location, require_writable, write_file
from cpsched.formulation.requested_lines import respelled
from cpsched.formulation.resources import crews_of, shared_by_products
from cpsched.formulation.sequencing import Formulation, formulate
from cpsched.formulation.solutions import start_solution
from cpsched.model import arithmetic
from cpsched.model.case import Case
from cpsched.model.cuts import has_splitting_option
from cpsched.model.errors import Fault, InputError, OutputError, unknown
from cpsched.model.options import Options
from cpsched.model.settings import by_makespan
from cpsched.model.setups import running_state, state_for
from cpsched.model.wording import listing
from cpsched.planner import least_lateness
from cpsched.validation import require_valid

ModelFormat = Literal["mps", "lp", "pb", "pbtxt"]

_EXTENSIONS: dict[str, ModelFormat] = {
    ".mps": "mps",
    ".lp": "lp",
    ".pb": "pb",
    ".proto": "pb",
    ".pbtxt": "pbtxt",
    ".textproto": "pbtxt",
    ".txt": "pbtxt",
}
_MOST_ROWS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class ExportedModel:
    """The file minimises the objective among the plans on `lines` with at most this `lateness`.

    Under the goal makespan, it minimises that.
    """

    path: Path
    format: ModelFormat
    product: str
    lines: tuple[str, ...]
    lateness: int
    variables: int
    constraints: int
    notices: tuple[str, ...]


def export_model(
    case: Case,
    path: Location,
    options: Options | None = None,
    *,
    format: ModelFormat | None = None,
    product: str | None = None,
    stop: Event | None = None,
) -> ExportedModel:
    """Write the model whose optimum `solve` would prove, for another solver.

    Args:
        case: The case.
        path: The file to write. One that you made or edited is backed up, with a logged warning.
        options: The formulation; and how to find the lines, the map and the least lateness, which come first.
        format: The MILP (mps, lp) or the CP-SAT model (pb, pbtxt). By default, the file's extension.
        product: Which to export, where several have orders.
        stop: Setting it ends the search for the least lateness early.

    Raises:
        InputError: If the case, the path or a choice is bad, or the model is too large or cannot hold a rule.
        NoPlanError: If no plan is found within the time limit.
        OutputError: If the file cannot be written whole.
    """
    path = Path(path)
    format = _format(path, format)
    require_valid(case)
    require_writable(path.parent, [path.name], case.sources)
    product = _product(case, product)
    own, options = _alone(case.anchored(), respelled(case, options or Options()), product)
    if format in (
        "mps",
        "lp",
    ):  # Other rules depend on the lines in use, and are refused once they are known.
        _refuse_as_milp(crews_of(own, 0).rules)
    plan = least_lateness(own, options, stop=stop)
    (found,) = plan.products
    mapped = options.colour_map is not None or options.method == "two-phase"
    formulation = formulate(own, product, found.lines, found.colour_map if mapped else None)
    known = start_solution(formulation, found.activities)
    lateness = formulation.problem.fixed_lateness if known is None else known.lateness
    if by_makespan(case.settings):
        formulation = replace(formulation, problem=replace(formulation.problem, objective_is_makespan=True))
    scope = Scope(formulation.problem, lateness, strength=strength_of(options.formulation))
    if format in ("mps", "lp"):
        content, variables, constraints = _milp(formulation, scope, format)
    else:
        content, variables, constraints = _cpsat(scope, format)
    return ExportedModel(
        path=write_file(path, content, case.sources),
        format=format,
        product=product,
        lines=found.lines,
        lateness=lateness,
        variables=variables,
        constraints=constraints,
        notices=(*plan.notices, *_caveats(case, found.lateness > found.lateness_bound)),
    )


def _format(path: Path, format: ModelFormat | None) -> ModelFormat:
    if format is None and path.suffix.lower() not in _EXTENSIONS:
        raise InputError(
            f"cannot tell a format from '{path.name}': end it in .mps, .lp, .pb or .pbtxt, or give --format"
        )
    if format is not None and format not in get_args(ModelFormat):
        raise InputError(unknown("format", format, get_args(ModelFormat)))
    return format or _EXTENSIONS[path.suffix.lower()]


def _product(case: Case, product: str | None) -> str:
    if product is not None:
        if product not in case.product_names:
            raise InputError(unknown("product", product, case.product_names))
        return product
    names = [name for name in case.product_names if case.orders_of(name)] or case.product_names[:1]
    if len(names) > 1:
        raise InputError(
            f"each product has a model of its own: choose one of {', '.join(names)} with --product"
        )
    return names[0]


def _alone(case: Case, options: Options, product: str) -> tuple[Case, Options]:
    """Without the other products, and with the jobs as first cut."""
    others = {line.line for line in case.lines if line.product != product}
    orders, lines = case.orders_of(product), case.lines_of(product)
    if case.moulds:  # It may be another product's row that gives a reference its mould.
        orders = tuple(replace(order, mould=state_for(case, order.reference).mould) for order in orders)
        lines = tuple(
            replace(line, running_mould=line.running_mould or running_state(case, line).mould)
            for line in lines
        )
    moulds = (
        replace(mould, lines=tuple(name for name in mould.lines if name not in others))
        for mould in case.moulds
        if any(mould.fits(line.line) for line in lines)
    )
    own = replace(
        case,
        orders=orders,
        lines=lines,
        moulds=tuple(moulds),
        calendar=tuple(row for row in case.calendar if row.line not in others),
        holidays=tuple(row for row in case.holidays if row.line not in others),
        setups=tuple(row for row in case.setups if row.line not in others),
        maintenance=tuple(stop for stop in case.maintenance if stop.line not in others),
        rates=tuple(rate for rate in case.rates if rate.line not in others),
        products=tuple(row for row in case.products if row.product == product),
        jobs=tuple(job for job in case.jobs if case.order_named[job.order].product == product),
        settings=replace(case.settings, split_at_stops=False, split_parts=1),
    )
    if isinstance(options.lines, tuple):
        options = replace(options, lines=tuple(name for name in options.lines if name not in others))
    if options.colour_map is not None:
        options = replace(
            options, colour_map=tuple(pair for pair in options.colour_map if pair[1] not in others)
        )
    return own, options


def _caveats(case: Case, unproved: bool) -> Iterator[str]:
    if unproved:
        yield "the model allows the least lateness found in time, which is not proved to be the least"
    if by_makespan(case.settings):
        yield "the model minimises the makespan; the objective, which only breaks its ties, is left out"
    if has_splitting_option(case):
        yield "the model has the jobs as first cut: split_at_stops and split_parts are left out"
    if shared := shared_by_products(case):
        yield f"in the model, this product has the {listing(shared)} to itself"


def _refuse_as_milp(rules: list[str]) -> None:
    if rules:
        raise InputError(
            Fault(f"the MILP cannot honour {rule}; export the CP-SAT model, as .pb or .pbtxt")
            for rule in rules
        )


def _milp(formulation: Formulation, scope: Scope, format: ModelFormat) -> tuple[bytes, int, int]:
    lateness = scope.lateness or 0
    _refuse_as_milp(unsupported_rules(formulation.problem))
    limits = time_bounds(scope.problem, lateness)
    _require_writable_size(size_of(formulation.problem, limits))
    model = SequenceMilp(scope, limits)
    model.minimise_objective(lateness)
    write = mps_lines if format == "mps" else lp_lines
    content = _ascii(write(model.linear, list(_legend(formulation, scope))))
    return content, model.linear.num_columns + 1, model.linear.num_rows  # With the constant's column.


def _ascii(lines: Iterable[str]) -> bytes:
    content = bytearray()
    for line in lines:
        content += line.encode("ascii") + b"\n"
    return bytes(content)


def _legend(formulation: Formulation, scope: Scope) -> Iterator[str]:
    goal = "makespan" if scope.problem.objective_is_makespan else "objective"
    yield f"cpsched step 2: the least {goal} at a lateness of at most {scope.lateness}"
    yield "X_i_j: node i is directly before j. H_l_j: j is first on line l. Y_j_l: j is on l."
    yield "S, F, T: start, end and tardiness, in minutes. V_j: job j is moved."
    problem = formulation.problem
    if problem.lines_close:
        yield "All times but T and R are in open minutes. B_j_b: j ends after break b of those that matter."
        yield "R_j: stop j's start on the wall clock. Z_j_k: it is in piece k of its window, D_j_k into it."
    if len(problem.setup_tables) > 1:
        yield "K_l_i_j: i is directly before j, on a line that has the setups of line l."
    if problem.moulds:
        yield "A_j: j holds its mould from then to its end. O_i_j: i has their mould before j."
    if scope.has_outline:
        yield "W_l_s_j: j is in stretch s of line l, cut at stops and frozen jobs. E_l_s_g: that enters"
        yield "group g. U, C: at most its setups and its weighted ends. L, Q: sums and their squares, for C."
    for number, name in enumerate(formulation.lines):
        yield f"line {number}: {name!a:.100}"
    for node, source in enumerate([*formulation.jobs, *formulation.fixtures]):
        if isinstance(source, arithmetic.Job):
            yield f"node {node}: {float(source.quantity):.12g} of order {source.order.order!a:.100}"
        else:
            yield f"node {node}: stop on {source.line!a:.100}, planned for {source.start}"


def _cpsat(scope: Scope, format: ModelFormat) -> tuple[bytes, int, int]:
    from cpsched.engines.cpsat.model import count_arcs  # Half a second to load.
    from cpsched.engines.cpsat.strong import model_of

    _require_writable_size(count_arcs(scope.problem))
    built = model_of(scope)
    built.model.add(built.lateness <= (scope.lateness or 0))
    built.model.minimize(built.objective)
    with TemporaryDirectory(prefix="cpsched-") as folder:
        path = Path(folder, f"model.{format}")  # CP-SAT writes text if the name ends in txt.
        if not built.model.export_to_file(str(path)):
            raise OutputError(f"cannot write the whole model to {folder}: is that disk full?")
        return path.read_bytes(), len(built.model.proto.variables), len(built.model.proto.constraints)


def _require_writable_size(rows: int) -> None:
    if rows > _MOST_ROWS:
        raise InputError(
            f"the model would have about {rows:,} constraints, and export stops at {_MOST_ROWS:,}; "
            "--method two-phase gives a far smaller one"
        )
