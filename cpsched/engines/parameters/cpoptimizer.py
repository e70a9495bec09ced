"""CP Optimizer's parameters, and its program."""

import sysconfig
from importlib.metadata import version
from math import inf
from shutil import which
from typing import Any

from cpsched.engines.parameters.catalogue import UNSOUND, Catalogue, Reader, choice, number


def executable() -> str:
    """The one that pip put beside this Python, even if that is not on the path; or else docplex looks."""
    return which("cpoptimizer", path=sysconfig.get_path("scripts")) or "cpoptimizer"


def cpoptimizer() -> Catalogue:
    from docplex.cp.parameters import ALL_PARAMETER_DESCRIPTORS

    readers = {parameter.name: _reader(parameter.type) for parameter in ALL_PARAMETER_DESCRIPTORS}
    return Catalogue(version("cplex"), readers, {".*Tolerance": UNSOUND})


def _reader(kind: tuple[Any, ...]) -> Reader:
    """docplex gives the words that a parameter takes, or the ends of its range."""
    if isinstance(kind[0], str):
        return choice(kind)
    return number(type(kind[0]), kind[0], inf if kind[1] is None else kind[1])
