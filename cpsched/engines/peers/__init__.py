"""Other libraries' solvers, for `benchmark` to compare with."""

from importlib.util import find_spec
from pkgutil import resolve_name
from typing import Literal

from cpsched.engines.backend import Backend
from cpsched.model.errors import InputError

PeerName = Literal["pyjobshop", "routing", "cpoptimizer"]

_CLASSES = {"pyjobshop": "PyJobShop", "routing": "Routing", "cpoptimizer": "CpOptimizer"}
_PACKAGES = {"pyjobshop": ("pyjobshop",), "routing": (), "cpoptimizer": ("cplex", "docplex")}


def is_installed(name: PeerName) -> bool:
    return all(map(find_spec, _PACKAGES[name]))


def require_installed(name: PeerName) -> None:
    if not is_installed(name):
        raise InputError(f"the arm {name} needs the extra '{name}': pip install {' '.join(_PACKAGES[name])}")


def peer_for(name: PeerName) -> Backend:
    """Raises an InputError that says what to install. A peer runs alone, without the search."""
    require_installed(name)
    peer: Backend = resolve_name(f"{__name__}.{name}:{_CLASSES[name]}")()
    return peer
