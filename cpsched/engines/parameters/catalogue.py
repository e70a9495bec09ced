"""One solver's parameters: their names, how to read a value of each, and which are not the user's to set."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from cpsched.model.solver_options import Value

Reader: TypeAlias = Callable[[str], Value]
"""Raises a ValueError that says what the value must be."""

UNSOUND = "it could make the solver prove what is false"
RESERVED = "cpsched needs it as it is, to follow and stop the solver"


@dataclass(frozen=True)
class Catalogue:
    """`refused` gives the reason for each pattern of names. `objection` is the solver's own, to a set."""

    version: str
    readers: Mapping[str, Reader]
    refused: Mapping[str, str]
    objection: Callable[[Mapping[str, Value]], str | None] = lambda values: None

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        return {name.casefold(): name for name in self.readers}

    def spelling(self, name: str) -> str | None:
        return self._by_folded.get(name.casefold())

    def read(self, name: str, text: str) -> Value:
        for pattern, reason in self.refused.items():
            if re.fullmatch(pattern, name):
                raise ValueError(f"refused, because {reason}")
        return self.readers[name](text)


def switch(text: str) -> bool:
    if text.casefold() not in ("true", "false", "1", "0"):
        raise ValueError("must be true or false")
    return text.casefold() in ("true", "1")


def number(kind: type[int] | type[float], least: float, most: float) -> Reader:
    def read(text: str) -> Value:
        with suppress(ValueError):
            if least <= kind(text) <= most:
                return kind(text)
        raise ValueError(f"must be a {'whole ' * (kind is int)}number from {least:.10g} to {most:.10g}")

    return read


def choice(words: Iterable[str]) -> Reader:
    known = list(words)

    def read(text: str) -> Value:
        for word in sorted(known, key=lambda word: word != text):
            if word.casefold() == text.casefold():
                return word
        raise ValueError(f"must be one of {', '.join(known)}")

    return read
