"""How much of a book its figures cover, where lines that could not be priced were left out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskcore.market.currencies import currency_code
from riskcore.portfolio.conversion import Converter
from riskcore.portfolio.holdings import Holdings
from riskcore.portfolio.portfolio import DEFAULT_TOTAL
from riskcore.text import Message, Note, message, plural, warning


@dataclass(frozen=True)
class BookCoverage:
    """The `share` of longs plus shorts that is covered, and the labels of the lines `left_out`.

    `unvalued` of those state no value, and are not in the share. It is None if none of them states one.
    """

    share: float | None = 1.0
    left_out: tuple[str, ...] = ()
    unvalued: int = 0

    @classmethod
    def of(cls, holdings: Holdings) -> "BookCoverage":
        """The coverage of one day's holdings."""
        portfolio, context = holdings.valuation.portfolio, holdings.valuation.context
        if not portfolio.left_out:
            return cls()
        converter, missing = Converter(context.market, currency_code(portfolio.currency)), []
        for row in portfolio.left_out:
            worth, code = row.stated_worth
            if row.weight is not None:
                worth, code = row.weight * (portfolio.total or DEFAULT_TOTAL), None
            if worth is not None and (rate := converter.level(currency_code(code), context.as_of)):
                missing.append(abs(worth) * rate)
        covered = float(np.abs(holdings.values).sum())
        share = covered / (covered + sum(missing)) if missing and covered + sum(missing) else None
        return cls(
            share, tuple(row.label for row in portfolio.left_out), len(portfolio.left_out) - len(missing)
        )

    @property
    def sentence(self) -> Message | None:
        """What every result says of itself, unless it covers everything."""
        if not self.left_out:
            return None
        lines = plural(
            "{count} line is left out: {names}.",
            "{count} lines are left out: {names}.",
            len(self.left_out),
            names=list(self.left_out),
        )
        if self.share is None:
            return message("The figures cover an unknown share of the book. {lines}", lines=lines)
        # Rounded down, so that a small gap never reads as 100%.
        share = np.floor(self.share * 1000) / 1000
        if self.unvalued:
            return message(
                "The figures cover at most {share:.1%} of the book by value. {lines}",
                share=share,
                lines=lines,
            )
        return message(
            "The figures cover {share:.1%} of the book by value. {lines}", share=share, lines=lines
        )

    def notes(self) -> Iterator[Note]:
        """The same as a warning."""
        if sentence := self.sentence:
            yield warning(sentence)
