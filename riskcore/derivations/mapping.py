"""One payment mapped onto its two nodes, and the nodes' totals."""

import math
from collections.abc import Iterator

import pandas as pd

from riskcore.analytics.rates import CashFlowMapping, Split
from riskcore.derivations.steps import Part, Step, answer, equation, equations, product, step, term, tex
from riskcore.present.common.table import Table
from riskcore.text import _, message


def mapping_steps(mapping: CashFlowMapping, flow: int | None = None) -> list[Step]:
    """Follows row `flow` of the mapping's flows, or else the riskiest that lies between two nodes."""
    between = mapping.flows[mapping.flows["split"] != Split.ONE_NODE]
    if flow is None and not between.empty:
        flow = between.index[int(between["var"].argmax())]
    if flow not in between.index:
        return [
            step(
                message("Nothing to split"),
                message("A payment on a node, or outside the curve, goes whole to the nearest node."),
            ),
            _totals(mapping),
        ]
    payment = between[between.index == flow].iloc[0]
    by_name = mapping.nodes.drop_duplicates("node").set_index("node")
    nodes = by_name.reindex([payment["shorter"], payment["longer"]])
    return [
        step(message("Interpolate between the nodes"), *_interpolation(payment, nodes)),
        step(message("The share that keeps the variance"), *_share(payment, nodes)),
        step(
            message("Split the payment"),
            message(
                "The share α of its present value V, and of its sensitivity to the rate δ, goes to the "
                "shorter node, and the rest to the longer."
            ),
            equations(
                *(
                    (f"{symbol}_{node}", product(share, payment[column]), tex(share * payment[column]))
                    for symbol, column in (("V", "value"), (r"\delta", "sensitivity"))
                    for node, share in ((1, payment["share"]), (2, 1 - payment["share"]))
                )
            ),
        ),
        _totals(mapping),
    ]


def _interpolation(payment: pd.Series, nodes: pd.DataFrame) -> Iterator[Part]:
    weight, (near, far) = payment["linear_share"], nodes["days"]

    def blend(values: pd.Series, wanted: float, scale: float = 1.0) -> tuple[str, ...]:
        """The interpolation written out, if that is how the figure came about."""
        if not math.isclose(scale * (weight * values.iloc[0] + (1 - weight) * values.iloc[1]), wanted):
            return ()
        text = f"{product(weight, values.iloc[0])} + {product(1 - weight, values.iloc[1])}"
        return (text if scale == 1 else rf"{term(scale)} \times ({text})",)

    yield message(
        "{position} pays {amount:money} in {days:,.0f} days, between the nodes {shorter} (1) and {longer} "
        "(2). Its rate r and that rate's volatility σ come from theirs, by the weight w of the shorter.",
        position=payment["position"],
        amount=payment["amount"],
        days=payment["days"],
        shorter=payment["shorter"],
        longer=payment["longer"],
    )
    absolute = blend(nodes["volatility"], payment["volatility"])
    relative = (
        ()
        if absolute
        else blend(nodes["volatility"] / nodes["rate"], payment["volatility"], abs(payment["rate"]))
    )
    if relative:
        yield message(
            "Changes are relative, so the relative volatilities are interpolated and then multiplied by the "
            "rate."
        )
    yield equations(
        ("w", rf"\frac{{{tex(far)} - {tex(payment['days'])}}}{{{tex(far)} - {tex(near)}}}", tex(weight)),
        ("r", *blend(nodes["rate"], payment["rate"]), tex(payment["rate"])),
        (r"\sigma", *absolute, *relative, tex(payment["volatility"])),
    )


def _share(payment: pd.Series, nodes: pd.DataFrame) -> Iterator[Part]:
    (first, second), share = nodes["volatility"], payment["share"]
    yield message(
        "The share α sent to the shorter node must leave the variance as it was. That is a quadratic "
        "equation in α."
    )
    yield equation(
        r"\sigma^2",
        r"\alpha^2 \sigma_1^2 + 2\,\alpha\,(1 - \alpha)\,\rho\,\sigma_1 \sigma_2 + (1 - \alpha)^2 \sigma_2^2",
    )
    yield {
        Split.ONE_ROOT: message(
            "It has one root from 0 to 1, the range in which both parts keep the payment's sign."
        ),
        Split.TWO_ROOTS: message("It has two roots from 0 to 1. The one nearer to w is taken."),
        Split.ANY_SHARE: message("These nodes move as one, so any share would do. It is set to w."),
        Split.NO_ROOT: message(
            "It has no root from 0 to 1. The share that comes closest is taken, so the variance is not kept "
            "exactly."
        ),
    }[Split(payment["split"])]
    one, other = f"({product(share, first)})", f"({product(1 - share, second)})"
    # A root sign over the whole sum could not wrap on a phone.
    check = rf"{one}^2 + {other}^2 + 2 \times {term(payment['correlation'])} \times {one} \times {other}"
    variance = tex(payment["volatility"] ** 2)
    rows = [
        (r"\alpha", tex(share)),
        (r"\sigma^2", check, variance),
        (r"\sigma", rf"\sqrt{{{variance}}}", tex(payment["volatility"])),
    ]
    yield equations(*rows[: 1 if payment["split"] == Split.NO_ROOT else None])


def _totals(mapping: CashFlowMapping) -> Step:
    nodes = mapping.nodes
    return step(
        message("Add up at the nodes"),
        Table.of(
            (_("Node"), nodes["node"]),
            (_("Value"), nodes["value"], "money"),
            (_("Sensitivity δ"), nodes["sensitivity"], "money"),
            ("σ", nodes["volatility"], "number"),
            (_("Stand-alone VaR"), nodes["var"], "money"),
        ),
        message(
            "With every payment on the nodes, the delta-normal formula gives the portfolio's VaR. Sharing "
            "each sensitivity by w instead, as pricing from the curve does, gives {unmapped:money}.",
            unmapped=mapping.unmapped_var,
        ),
        equation(r"\mathrm{VaR}", answer(mapping.var)),
    )
