"""Risk factors: the series that a portfolio depends on, and how each one moves."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Literal

import numpy as np

from riskcore.arrays import Floats, Integers, as_slice
from riskcore.text import message


class Role(StrEnum):
    """The part that a series plays in a price, which decides its unit and how its changes are measured."""

    PRICE = "price"
    EXCHANGE_RATE = "fx"
    RATE = "rate"
    VOLATILITY = "volatility"


ROLE_LABELS = {
    Role.PRICE: message("Price"),
    Role.EXCHANGE_RATE: message("Exchange rate"),
    Role.RATE: message("Interest rate"),
    Role.VOLATILITY: message("Volatility"),
}


class Rule(StrEnum):
    """How a change is measured. A series given as returns keeps them, under SIMPLE."""

    LOG = "log"
    SIMPLE = "simple"
    ABSOLUTE = "absolute"


@dataclass(frozen=True)
class Factor:
    """A risk factor: a series that a price depends on, and its role there."""

    name: str
    role: Role


_Formula = Callable[[Floats, Floats], Floats]


def _log_change(start: Floats, end: Floats) -> Floats:
    ratio = end / start
    return np.log(ratio, out=ratio)


_MEASURE: dict[Rule, _Formula] = {
    Rule.LOG: _log_change,
    Rule.SIMPLE: lambda start, end: end / start - 1,
    Rule.ABSOLUTE: lambda start, end: end - start,
}
_SHOCK: dict[Rule, _Formula] = {
    Rule.LOG: lambda level, change: level * np.exp(change),
    Rule.SIMPLE: lambda level, change: level * (1 + change),
    Rule.ABSOLUTE: lambda level, change: level + change,
}


@dataclass(frozen=True)
class Factors:
    """A portfolio's risk factors, in the order of the last axis of every array of levels or changes.

    Levels of rates and volatilities are fractions.
    """

    names: tuple[str, ...]
    roles: tuple[Role, ...]
    rules: tuple[Rule, ...]

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def column(self) -> dict[str, int]:
        """Each factor's place on the last axis, by name."""
        return {name: column for column, name in enumerate(self.names)}

    def subset(self, columns: Integers) -> "Factors":
        """The factors at these places, in that order."""
        return Factors(
            tuple(self.names[column] for column in columns),
            tuple(self.roles[column] for column in columns),
            tuple(self.rules[column] for column in columns),
        )

    def changes(self, start: Floats, end: Floats) -> Floats:
        """The changes that take the levels `start` to `end`."""
        return self._apply(_MEASURE, start, end)

    def shock(self, levels: Floats, changes: Floats) -> Floats:
        """The levels after the changes; the two broadcast."""
        return self._apply(_SHOCK, levels, changes)

    def level_per_change(self, levels: Floats) -> Floats:
        """∂level/∂change at zero, which turns ∂value/∂level into a sensitivity to the change."""
        if Rule.ABSOLUTE not in self._columns_by_rule:
            return levels
        per_change = levels.astype(float)
        per_change[..., self._columns_by_rule[Rule.ABSOLUTE]] = 1.0
        return per_change

    @cached_property
    def _columns_by_rule(self) -> dict[Rule, Integers | slice]:
        return {
            rule: as_slice(np.flatnonzero([own is rule for own in self.rules])) for rule in set(self.rules)
        }

    def _apply(self, formulas: dict[Rule, _Formula], first: Floats, second: Floats) -> Floats:
        if len(self._columns_by_rule) == 1:
            return formulas[self.rules[0]](first, second)
        # A market's table runs down its columns, and crossing that order is slow.
        order: Literal["C", "F"] = "F" if second.ndim == 2 and second.strides[0] < second.strides[1] else "C"
        result = np.empty(np.broadcast_shapes(first.shape, second.shape), order=order)
        for rule, columns in self._columns_by_rule.items():
            result[..., columns] = formulas[rule](first[..., columns], second[..., columns])
        return result
