"""Step 1: the lines to use, and which colours go on each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from threading import Event

import numpy as np

from cpsched.engines.backend import Backend, backend_for
from cpsched.engines.balance.loads import Shares
from cpsched.engines.linear import Bools
from cpsched.engines.run import Budget, Clock, Run
from cpsched.formulation.requested_lines import given_lines, respelled
from cpsched.formulation.workload import Workload
from cpsched.model.case import Case
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.model.plan import ColourMap
from cpsched.validation import require_valid

_UNPROVED = "step 1 ran out of time: its lines and loads are the best found, not proved"


@dataclass(frozen=True, kw_only=True)
class ProductBalance:
    """One product's lines in use and colour map. Loads are rounded to minutes; `loads` follows `lines`."""

    product: str
    lines: tuple[str, ...]
    loads: tuple[int, ...]
    max_load: int
    spread: int
    colour_map: ColourMap
    notices: tuple[str, ...]
    proved: bool


@dataclass(frozen=True)
class Balance:
    """The result of step 1 for every product."""

    products: tuple[ProductBalance, ...]

    @property
    def colour_map(self) -> ColourMap:
        return tuple(pair for product in self.products for pair in product.colour_map)

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(notice for product in self.products for notice in product.notices)


def balance(case: Case, options: Options | None = None, *, stop: Event | None = None) -> Balance:
    """Choose each product's lines and colour map: step 1 alone.

    Args:
        case: The plant and its orders.
        options: The backend, the time limit in seconds, and any lines that must be used.
        stop: Setting it ends the run with the best answer so far.

    Raises:
        InputError: If the case or the options are at fault, or the options hold a colour map.
    """
    options = options or Options()
    run = Run(Budget(options.time_limit, Clock(stop), options.repeatable), options.seed)
    require_valid(case)
    if options.colour_map is not None:
        raise InputError("balance makes a colour map, so it cannot be given one")
    given, backend = given_lines(case, respelled(case, options)), backend_for(options)
    return Balance(
        tuple(
            balance_product(case, product, backend, run.share(1 / (len(given) - done)), lines)
            for done, (product, lines) in enumerate(given.items())
        )
    )


def balance_product(
    case: Case,
    product: str,
    backend: Backend,
    run: Run,
    lines: Sequence[str] | None = None,
    *,
    widen: bool = False,
) -> ProductBalance:
    """Given `lines` are all in use. With `widen`, each colour gets as many of the lines as its limit allows.

    The map has as few pairs as it can, so without `widen` a higher limit often gives the same one.
    """
    workload = Workload(case, product, lines)
    shares = backend.balance(workload.loads(tidy=True), run)
    pairs = _widened(shares) if widen else shares.pairs
    index = {line.line: index for index, line in enumerate(workload.lines)}
    names = _in_case_order(case, workload, shares.used)
    return ProductBalance(
        product=product,
        lines=names,
        loads=tuple(round(shares.minutes[index[name]]) for name in names),
        max_load=round(shares.max_load),
        spread=round(shares.spread),
        colour_map=tuple(
            (workload.colours[colour], name)
            for name in names
            for colour in np.flatnonzero(pairs[:, index[name]])
        ),
        notices=_labelled(product, workload.notices(shares.loads, shares), shares.proved),
        proved=shares.proved,
    )


def lines_in_use(
    case: Case, product: str, backend: Backend, run: Run
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Step 1's lines and notices, without the work on its map."""
    workload = Workload(case, product)
    loads = workload.loads(tidy=False)
    if loads.required.all():
        return _in_case_order(case, workload, loads.required), _labelled(
            product, workload.notices(loads), True
        )
    shares = backend.balance(loads, run)
    notices = _labelled(product, workload.notices(loads, shares), shares.proved)
    return _in_case_order(case, workload, shares.used), notices


def _widened(shares: Shares) -> Bools:
    """Spare places go to the lines with the fewest colours, those with the colour's tone first."""
    loads, pairs = shares.loads, shares.pairs.copy()
    useful = (loads.by_colour(loads.able) > 0) & shares.used
    for colour, limit in enumerate(loads.limit):
        has_tone = pairs[loads.tone == loads.tone[colour]].any(axis=0)
        ranked = np.lexsort((pairs.sum(axis=0), ~has_tone))
        others = ranked[useful[colour, ranked] & ~pairs[colour, ranked]]
        pairs[colour, others[: max(0, limit - pairs[colour].sum())]] = True
    return pairs


def _in_case_order(case: Case, workload: Workload, used: Bools) -> tuple[str, ...]:
    names = {workload.lines[index].line for index in np.flatnonzero(used)}
    return tuple(line.line for line in case.lines if line.line in names)


def _labelled(product: str, notices: Iterable[str], proved: bool) -> tuple[str, ...]:
    label = f"product {product}: " if product else ""
    return tuple(label + notice for notice in [*notices, *([] if proved else [_UNPROVED])])
