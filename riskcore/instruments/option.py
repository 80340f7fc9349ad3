"""European options: Black-Scholes, which with a foreign rate is Garman-Kohlhagen.

price = ω·[S·D_foreign·N(ω·d₁) − K·D·N(ω·d₂)], with ω = 1 for a call and −1 for a put,
d₁ = ln(S·D_foreign ÷ K·D) ÷ σ√T + σ√T ÷ 2 and d₂ = d₁ − σ√T.

References
----------
Black and Scholes (1973), The Pricing of Options and Corporate Liabilities, Journal of Political Economy 81(3).
Garman and Kohlhagen (1983), Foreign Currency Option Values, Journal of International Money and Finance 2(3).
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from riskcore.arrays import Floats
from riskcore.curves.compounding import DAYS_IN_YEAR
from riskcore.errors import InputError
from riskcore.instruments.base import Context
from riskcore.instruments.derivative import Derivative, DerivativePricer, read_derivative
from riskcore.instruments.implied_volatility import implied_volatility, past_volatility
from riskcore.instruments.position import COLUMNS, Position
from riskcore.instruments.quote import find_series
from riskcore.instruments.term_parser import Terms
from riskcore.market.data import unknown_series
from riskcore.market.factors import Factor, Factors, Role, Rule
from riskcore.settings import read_date
from riskcore.text import Message, message, note, warning

# Stands for σ√T at expiry, where the formula then gives the payoff.
MIN_SIGMA_ROOT_T = 1e-12


@dataclass(frozen=True, eq=False)
class Option(Derivative):
    """A European call or put. `volatility` is annual: a number, or the name of a series."""

    right: str
    volatility: float | str

    label = message("Option")
    synonyms = "opcion, opciones"
    has_optionality = True
    columns = ("series", "right", "strike", "maturity", "days", "volatility", "rate", "foreign_rate")

    @classmethod
    def from_position(cls, position: Position, context: Context) -> Self:
        terms = Terms(position, context)
        shared, right = read_derivative(terms), terms.choice("right", COLUMNS["right"].words)
        if position.volatility is not None or position.price is None:
            return cls(*shared, tuple(terms.notes), right, _volatility(terms))
        volatility = cls(*shared, (), right, 1.0)._implied_volatility(terms)
        return cls(*shared, tuple(terms.notes), right, volatility)

    def _implied_volatility(self, terms: Terms) -> float:
        """On the statement's date, since a price says nothing of volatility beside another day's spot."""
        context, price = terms.context, terms.position.price or 0.0
        day = min(read_date(terms.position.stated_on) or context.as_of, context.market.frame.index[-1].date())
        roles = {factor.name: factor.role for factor in self.factors}
        factors = Factors(tuple(roles), tuple(roles.values()), (Rule.ABSOLUTE,) * len(roles))
        then = replace(self, days=self.days + (context.as_of - day).days) if terms.position.maturity else self
        levels = context.levels_on(factors, day)

        def price_at(volatility: float) -> float:
            return float(self.pricer([then.with_volatility(volatility)], factors.names).prices(levels)[0])

        if then.days > 0 and (implied := implied_volatility(price_at, price)):
            terms.notes.append(
                note(
                    "An option with a stated price and no volatility takes the one that its price implies. "
                    "American options are priced as European."
                )
            )
            return implied
        if (past := past_volatility(self.spot, context, day)) is None:
            raise InputError("No volatility gives its price of {price}. Give its volatility.", price=price)
        terms.notes.append(
            warning(
                "No volatility gives the price of {name}, {price}, so it takes its underlying's past one, "
                "{volatility:.1%}. Check its price, strike and series, or give its volatility.",
                name=terms.position.label,
                price=price,
                volatility=past,
            )
        )
        return past

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        moving = (Factor(self.volatility, Role.VOLATILITY),) if isinstance(self.volatility, str) else ()
        return (*super().factors, *moving)

    @property
    def group(self) -> Hashable:
        return super().group, isinstance(self.volatility, str)

    @classmethod
    def pricer(cls, instruments: Sequence[Self], names: Sequence[str]) -> "OptionPricer":
        return OptionPricer(instruments, names)

    @property
    def fixed_volatility(self) -> float | None:
        return None if isinstance(self.volatility, str) else self.volatility

    def with_volatility(self, volatility: float) -> Self:
        return replace(self, volatility=volatility)

    def curvature(self, is_short: bool) -> Message:
        if is_short:
            return message("A sold option loses faster the further the price moves (negative gamma).")
        return message(
            "A bought option loses ever more slowly, and never more than its value (positive gamma)."
        )


def _volatility(terms: Terms) -> float | str:
    given = terms.position.volatility
    if not isinstance(given, str):
        return terms.fraction("volatility", 0.0001, 4)
    if name := find_series(given, terms.context.names):
        return name
    raise unknown_series(given, terms.context.names)


class OptionPricer(DerivativePricer):
    """The Black-Scholes weights ω·N(ω·d₁) and ω·N(ω·d₂)."""

    def __init__(self, options: Sequence[Option], names: Sequence[str]) -> None:
        super().__init__(options, names)
        moving = [self.column[one.volatility] for one in options if isinstance(one.volatility, str)]
        self._moving = np.array(moving) if moving else None
        if self._moving is not None:
            self.columns = np.column_stack([self.columns, self._moving])
        self._fixed = np.array([one.volatility for one in options if not isinstance(one.volatility, str)])
        self._signs = np.array([1.0 if one.right == "call" else -1.0 for one in options])
        self._years = self.days / DAYS_IN_YEAR

    def volatilities(self, levels: Floats) -> Floats:
        """The implied volatilities σ: (..., P), or what broadcasts to it."""
        return self._fixed if self._moving is None else levels[..., self._moving]

    def leg_weights(self, levels: Floats, asset_pv: Floats, strike_pv: Floats) -> tuple[Floats, Floats]:
        from scipy.special import ndtr

        d1, sigma_root_t = self._d1(levels, asset_pv, strike_pv)
        return self._signs * ndtr(self._signs * d1), self._signs * ndtr(self._signs * (d1 - sigma_root_t))

    def gradients(self, levels: Floats) -> Floats:
        gradients = super().gradients(levels)
        if self._moving is None:
            return gradients
        return np.concatenate([gradients, self._vega(levels)[..., None]], axis=-1)

    def total_floor(self, today: Floats, levels: Floats, quantities: Floats) -> Floats:
        """Where only the spots move, a price lies between its tangent and that + ½·Γ·ΔS², at the largest Γ on the way.

        Γ rises to one peak, where d₁ = −σ√T, and falls beyond it.
        """
        if self.columns.shape[1] > len(self._powers) or not self.days.all():
            return super().total_floor(today, levels, quantities)
        spot, shocked, carry = self.spot(today), self.spot(levels), self.foreign.discounts(today)
        asset_pv, strike_pv = self.legs(today)
        w1, w2 = self.leg_weights(today, asset_pv, strike_pv)
        peak = strike_pv / carry * np.exp(-1.5 * self._fixed**2 * self._years)
        steepest = np.clip(
            peak, np.minimum(shocked.min(axis=-2), spot), np.maximum(shocked.max(axis=-2), spot)
        )
        d1, sigma_root_t = self._d1(today, steepest * carry, strike_pv)
        gamma = carry * np.exp(-(d1**2) / 2) / (np.abs(steepest) * sigma_root_t * math.sqrt(2 * math.pi))
        value = ((asset_pv * w1 - strike_pv * w2) * quantities).sum(axis=-1, keepdims=True)
        moves = shocked - spot[..., None, :]
        floor = moves @ (w1 * carry * quantities)[..., None]
        floor += np.square(moves, out=moves) @ (gamma / 2 * np.minimum(quantities, 0))[..., None]
        return value + floor[..., 0]

    def greeks(self, levels: Floats) -> dict[str, Floats]:
        """The Greeks of one option: per unit of the underlying, of volatility and of rate, and per year."""
        (asset_pv, strike_pv), spot, years = self.legs(levels), self.spot(levels), self._years
        w1, w2 = self.leg_weights(levels, asset_pv, strike_pv)
        vega, volatility = self._vega(levels), self.volatilities(levels)
        rate, foreign_rate = (-np.log(leg.discounts(levels)) / years for leg in (self.domestic, self.foreign))
        carry = foreign_rate * asset_pv * w1 - rate * strike_pv * w2
        return {
            "delta": w1 * asset_pv / spot,
            "gamma": vega / (spot**2 * volatility * years),
            "vega": vega,
            "theta": carry - vega * volatility / (2 * years),
            "rho": years * strike_pv * w2,
            "foreign_rho": -years * asset_pv * w1,
        }

    def _vega(self, levels: Floats) -> Floats:
        asset_pv, strike_pv = self.legs(levels)
        d1, _sigma_root_t = self._d1(levels, asset_pv, strike_pv)
        return asset_pv * np.exp(-(d1**2) / 2) * np.sqrt(self._years / (2 * math.pi))

    def _d1(self, levels: Floats, asset_pv: Floats, strike_pv: Floats) -> tuple[Floats, Floats]:
        """d₁ and σ√T. An absolute change can take a price below zero, where only the intrinsic value is left."""
        sigma_root_t = np.maximum(self.volatilities(levels) * np.sqrt(self._years), MIN_SIGMA_ROOT_T)
        log_moneyness = np.log(np.maximum(asset_pv / strike_pv, 1e-100))
        return log_moneyness / sigma_root_t + sigma_root_t / 2, sigma_root_t
