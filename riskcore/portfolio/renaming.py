"""Keep positions attached to a series when it is renamed."""

from dataclasses import replace

from riskcore.instruments.position import columns_of
from riskcore.portfolio.portfolio import Portfolio

_NAMING_COLUMNS = columns_of("series", "rate")


def with_series_renamed(portfolio: Portfolio, old: str, new: str) -> Portfolio:
    """The portfolio with `new` wherever a position or a curve names the series `old`, as in `1/old` too."""

    def renamed(text: object) -> object:
        if not isinstance(text, str):
            return text
        if text.strip() == old:
            return new
        if text.startswith(f"{old}/"):
            return new + text.removeprefix(old)
        return text.removesuffix(old) + new if text.endswith(f"/{old}") else text

    positions = tuple(
        replace(position, **{column: renamed(getattr(position, column)) for column in _NAMING_COLUMNS})  # type: ignore[arg-type]
        for position in portfolio.positions
    )
    curves = []
    for curve in portfolio.curves:
        nodes = tuple(replace(node, series=new) if node.series == old else node for node in curve.nodes)
        curves.append(replace(curve, nodes=nodes))
    return replace(portfolio, positions=positions, curves=tuple(curves))
