"""The parts of a generated moulding shop: its week, its moulds, and what they make."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from fractions import Fraction
from math import ceil

from cpsched.model.case import ANY, Case, Colour, Line, Mould, Order, Setup, WorkingHours
from cpsched.studies.dice import Dice

_CAVITIES = (1, 2, 4, 8, 16)
_BOX = 50  # pieces


def empty_shop(plant: Case) -> Case:
    return replace(
        plant,
        calendar=tuple(WorkingHours(time(6), time(22), day) for day in range(5)),
        setups=(Setup(ANY, ANY, 15), Setup("dark", "light", 45)),
        settings=replace(plant.settings, unit="pieces"),
    )


class Toolroom:
    """One product's moulds: one for every three orders, and at least one for each press.

    Presses stand in order of size. Each mould fits its home press and some neighbours, and is run in up to
    two of the `palette`'s light colours and two of its dark ones.
    """

    def __init__(
        self,
        product: str,
        presses: Sequence[str],
        orders: int,
        palette: tuple[list[Colour], list[Colour]],
        dark_share: float,
        dice: Dice,
    ) -> None:
        self._product, self._presses, self._dark_share, self._dice = product, presses, dark_share, dice
        self.moulds = tuple(map(self._mould, range(max(len(presses), ceil(orders / 3)))))
        self._colours = {mould: [dice.sample(tone, 2) for tone in palette] for mould in self.moulds}

    def press(self, index: int, is_running: bool) -> Line:
        """It runs a mould whose home it is, so no two presses run the same."""
        line = Line(self._presses[index], product=self._product)
        if not is_running:
            return line
        order = self._order("", self.moulds[index], self._dice.between(60, 600))
        return replace(
            line,
            running_reference=order.reference,
            running_colour=order.colour,
            running_mould=order.mould,
            running_quantity=order.quantity,
        )

    def order(self, name: str, minutes: int) -> Order:
        """One that takes about so long, in whole boxes."""
        return self._order(name, self.moulds[self._dice.between(0, len(self.moulds) - 1)], minutes)

    def _order(self, name: str, mould: Mould, minutes: int) -> Order:
        light, dark = self._colours[mould]
        tone = (dark if self._dice.fraction() < self._dark_share else light) or light or dark
        colour = self._dice.pick(tone, (3, 1)[: len(tone)]).colour
        quantity = Fraction(_BOX * ceil(minutes * (mould.rate or 0) / _BOX))
        reference = f"{mould.mould}-{colour}"
        return Order(name, reference, quantity, colour, product=self._product, mould=mould.mould)

    def _mould(self, index: int) -> Mould:
        dice, home = self._dice, index % len(self._presses)
        return Mould(
            f"M{self._product}{index + 101}",
            copies=dice.pick((1, 2), (4, 1)),
            cavities=Fraction(_CAVITIES[dice.between(0, len(_CAVITIES) - 1)]),
            cycle_seconds=Fraction(dice.between(12, 50)),
            lines=tuple(self._presses[max(0, home - dice.between(1, 2)) : home + dice.between(1, 2) + 1]),
            change_minutes=30 * dice.between(2, 4),
        )
