"""How the covariance matrix was estimated, and its Cholesky factor entry by entry."""

from collections.abc import Iterator

import numpy as np

from riskcore.arrays import Floats, Integers
from riskcore.derivations.steps import (
    MAX_COLUMNS,
    Part,
    Step,
    added,
    equation,
    equations,
    largest,
    product,
    step,
    term,
    tex,
)
from riskcore.engine.inputs import ForecastInputs
from riskcore.estimators.covariance import Weighting, volatilities_and_correlation
from riskcore.estimators.shrinkage import shrinkage_intensity
from riskcore.present.common.table import Table
from riskcore.text import Message, _, message

MAX_CHOLESKY_ROWS = 4
MAX_DECIMALS = 10


def numbered(inputs: ForecastInputs, columns: Integers) -> list[str]:
    """The factors' names, led by the numbers that stand for them in formulas."""
    return [f"{column + 1} · {inputs.factors.names[column]}" for column in columns]


def riskiest(inputs: ForecastInputs, most: int = MAX_COLUMNS) -> Integers:
    """The columns of the factors with the largest stand-alone risk."""
    return largest(inputs.exposures * np.sqrt(inputs.sigma.variances), most)


def left_out(shown: int, count: int) -> Message | None:
    """The sentence that says how many factors a table omits, if any."""
    if shown >= count:
        return None
    return message(
        "{shown} of the {count} risk factors are shown. The figures use them all.", shown=shown, count=count
    )


def matrix_table(inputs: ForecastInputs, columns: Integers, block: Floats) -> Table:
    """The same decimals throughout, enough for five digits of the smallest diagonal entry."""
    names, diagonal = numbered(inputs, columns), np.abs(np.diag(block))
    smallest = diagonal[diagonal > 0].min(initial=np.inf)
    decimals = int(np.clip(4 - np.floor(np.log10(smallest)), 0, MAX_DECIMALS + 1))
    specification = f",.{decimals}f" if decimals <= MAX_DECIMALS else "number"
    return Table.of(
        (_("Risk factor"), names),
        *((name, values, specification) for name, values in zip(names, block.T, strict=True)),
    )


def covariance_step(inputs: ForecastInputs, columns: Integers) -> Step:
    """How the covariance matrix was estimated, with one entry worked out."""
    first, second = columns[0], columns[:2][-1]
    return step(
        message("Covariance of the changes"),
        *(_given if inputs.given else _estimated)(inputs, first, second),
        matrix_table(inputs, columns, inputs.sigma.part(columns)),
        left_out(len(columns), len(inputs.factors)),
    )


def _given(inputs: ForecastInputs, first: int, second: int) -> Iterator[Part]:
    volatilities, correlation = volatilities_and_correlation(inputs.covariance)
    yield message("Each entry is a correlation times two daily volatilities.")
    i, j = first + 1, second + 1
    yield equation(
        rf"\Sigma_{{{i},{j}}}",
        rf"\rho_{{{i},{j}}}\,\sigma_{{{i}}}\,\sigma_{{{j}}}",
        product(correlation[first, second], volatilities[first], volatilities[second]),
        tex(inputs.covariance[first, second]),
    )


def _estimated(inputs: ForecastInputs, first: int, second: int) -> Iterator[Part]:
    settings, changes = inputs.settings, inputs.changes[:, [first, second]]
    weighting = Weighting.of(len(changes), settings.covariance, settings.decay)
    facts = {"count": len(changes), "decay": settings.decay}
    yield {
        "ewma": message(
            "Each entry is a weighted sum over the {count} past changes r, oldest first. The weights w fall "
            "by λ = {decay} with each period of age, and add up to 1.",
            **facts,
        ),
        "ewma-centered": message(
            "Each entry is a weighted sum over the {count} past changes r, oldest first, each less its "
            "weighted mean m. The newest weighs 1 − λ, and each older one λ = {decay} times the next.",
            **facts,
        ),
    }.get(
        settings.covariance,
        message(
            "Each entry is a sum over the n = {count} past changes r, oldest first, each less its mean m. "
            "All have the same weight, w = 1 ÷ (n − 1).",
            **facts,
        ),
    )
    i, j = first + 1, second + 1
    if weighting.mean_weights is None:
        centered, symbols = changes, rf"r_{{{i},t}}\,r_{{{j},t}}"
    else:
        centered = changes - weighting.mean_weights @ changes
        symbols = rf"(r_{{{i},t}} - m_{{{i}}})(r_{{{j},t}} - m_{{{j}}})"
    symbols = rf"\textstyle\sum_t w_t\,{symbols}"
    numbers = added(len(changes), lambda row: product(weighting.weights[row], *centered[row]), most=3)
    if settings.covariance == "shrinkage" and first != second:
        intensity = shrinkage_intensity(inputs.changes)
        yield message(
            "Off the diagonal, Ledoit and Wolf's shrinkage then takes away the share s = {share}, the part "
            "of the correlations that looks like noise.",
            share=intensity,
        )
        symbols, numbers = f"(1 - s) {symbols}", rf"{tex(1 - intensity)} \times ({numbers})"
    yield equations(
        (rf"\Sigma_{{{i},{j}}}", symbols),
        ("", numbers),
        ("", tex(inputs.sigma.part(np.array([first, second]))[0, 1])),
    )


def cholesky_step(inputs: ForecastInputs) -> Step:
    """How the covariance matrix was factorised, with the first entries worked out."""
    factor, count = inputs.factorisation, len(inputs.factors)
    columns = np.arange(min(count, MAX_COLUMNS))
    if not factor.is_cholesky:
        kept = factor.matrix[columns, :MAX_COLUMNS]
        return step(
            message("A square root of the covariance"),
            *factor.notes,
            message(
                "D holds the volatilities, and V and Λ the eigenvectors and the positive eigenvalues of the "
                "correlation matrix."
            ),
            equations(("L", r"D\,V\sqrt{\Lambda}"), (r"L\,L^{\top}", r"\Sigma")),
            Table.of(
                (_("Risk factor"), numbered(inputs, columns)),
                *((str(number), values, "number") for number, values in enumerate(kept.T, 1)),
            ),
            left_out(len(columns), count),
        )
    rows = min(count, MAX_CHOLESKY_ROWS)
    covariance = inputs.sigma.part(np.arange(rows))
    return step(
        message("Cholesky factor"),
        message(
            "L is the lower triangle with L × Lᵀ = Σ. It is filled row by row, each entry from those before "
            "it."
        ),
        equations(
            *(
                _cholesky_entry(covariance, factor.matrix, row, column)
                for row in range(rows)
                for column in range(row + 1)
            )
        ),
        message("The other rows follow the same pattern.") if rows < count else None,
        matrix_table(inputs, columns, factor.matrix[np.ix_(columns, columns)]),
        left_out(len(columns), count),
    )


def _cholesky_entry(covariance: Floats, lower: Floats, row: int, column: int) -> tuple[str, ...]:
    i, j = row + 1, column + 1
    symbols, numbers = [rf"\Sigma_{{{i},{j}}}"], [tex(covariance[row, column])]
    for k in range(column):
        if row == column:
            symbols.append(f"L_{{{i},{k + 1}}}^2")
            numbers.append(f"{term(lower[row, k])}^2")
        else:
            symbols.append(f"L_{{{i},{k + 1}}} L_{{{j},{k + 1}}}")
            numbers.append(product(lower[row, k], lower[column, k]))
    rests = " - ".join(symbols), " - ".join(numbers)
    # A long sum cannot wrap under a root sign or over a fraction bar.
    is_long = column > 1
    if row == column:
        sides = [f"({rest})^{{1/2}}" if is_long else rf"\sqrt{{{rest}}}" for rest in rests]
    else:
        divisors = f"L_{{{j},{j}}}", tex(lower[column, column])
        sides = [
            f"({rest}) / {divisor}" if is_long else rf"\frac{{{rest}}}{{{divisor}}}"
            for rest, divisor in zip(rests, divisors, strict=True)
        ]
    return f"L_{{{i},{j}}}", *sides, tex(lower[row, column])
