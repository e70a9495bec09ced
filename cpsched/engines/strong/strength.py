"""The parts of the strong formulation, which a benchmark can take away one by one."""

from dataclasses import dataclass

from cpsched.model.options import FormulationName


@dataclass(frozen=True)
class Strength:
    """`orders` need the `outline`. `parameters` are the solver's, for few cores."""

    outline: bool = True
    orders: bool = True
    windows: bool = True
    dominance: bool = True
    parameters: bool = True


STRONG, BASIC = Strength(), Strength(False, False, False, False, False)


def strength_of(formulation: FormulationName) -> Strength:
    return STRONG if formulation == "strong" else BASIC
