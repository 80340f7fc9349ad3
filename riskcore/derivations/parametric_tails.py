"""The methods that give the tail a formula other than the normal's."""

from collections.abc import Iterator
from statistics import NormalDist

from riskcore.derivations import scenarios
from riskcore.derivations.delta_normal import measures, volatility_steps
from riskcore.derivations.steps import Step, answer, equation, equations, product, step, term, tex
from riskcore.engine.measures import tail_size
from riskcore.engine.method import MethodResult
from riskcore.engine.parametric import LinearWorking
from riskcore.methods import historical
from riskcore.methods.cornish_fisher import MomentsWorking
from riskcore.methods.extreme_value import ParetoWorking
from riskcore.risk.result import RiskResult
from riskcore.text import message


def student(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From the volatility and the t's quantile to the VaR."""
    degrees, factor = result.settings.degrees_of_freedom, figures.working_as(LinearWorking)["var_factor"]
    quantile = tex(factor * (degrees / (degrees - 2)) ** 0.5)
    yield from volatility_steps(result, figures)
    yield step(
        message("VaR and ES"),
        message(
            "q is the {confidence:level} quantile of a Student's t with ν = {degrees} degrees of freedom. F "
            "rescales it to a variance of 1, and G is the mean of the rescaled tail beyond it.",
            confidence=result.settings.confidence,
            degrees=degrees,
        ),
        equation(
            "F",
            r"q \sqrt{\frac{\nu - 2}{\nu}}",
            rf"{quantile} \times \sqrt{{\frac{{{tex(degrees)} - 2}}{{{tex(degrees)}}}}}",
            tex(factor),
        ),
        measures(result, figures, "G"),
    )


def cornish_fisher(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From the volatility and the corrected quantile to the VaR."""
    moments, z = figures.working_as(MomentsWorking), NormalDist().inv_cdf(1 - result.settings.confidence)
    yield from volatility_steps(result, figures)
    yield step(
        message("VaR and ES"),
        message(
            "The normal quantile z is corrected for the skewness S and the excess kurtosis K of the linear "
            "P&L over the horizon. G is the mean of the corrected quantile over the tail."
        ),
        equations(
            ("z", term(z)),
            ("S", term(moments["skewness"])),
            ("K", term(moments["excess_kurtosis"])),
            (
                "F",
                r"-z - \frac{z^2 - 1}{6} S - \frac{z^3 - 3z}{24} K + \frac{2z^3 - 5z}{36} S^2",
                tex(figures.working_as(LinearWorking)["var_factor"]),
            ),
        ),
        measures(result, figures, "G"),
    )


def extreme_value(result: RiskResult, figures: MethodResult) -> Iterator[Step]:
    """From the fitted Pareto tail to the VaR."""
    simulation, confidence = historical.replay(result.inputs)[0], result.settings.confidence
    working = figures.working_as(ParetoWorking)
    count, excesses = len(simulation.pnl), working["excesses"]
    share = tail_size(count, confidence) / excesses
    if share > 1:
        yield step(message("Historical"), figures.notes[0])
        yield scenarios.sorted_step(result, simulation)
        yield scenarios.quantile_step(figures, simulation)
        return
    threshold, scale, shape = map(term, (working["threshold"], working["scale"], working["shape"]))
    power = rf"{tex(share)}^{{{tex(-working['shape'])}}}"
    yield step(
        message("A curve for the tail"),
        message(
            "Of n = {count} historical scenarios, the worst k = {excesses} lie beyond the threshold u. A "
            "generalised Pareto distribution with scale β and shape ξ is fitted to their excesses. The "
            "share p of them lies beyond the VaR.",
            count=count,
            excesses=excesses,
        ),
        equations(
            ("u", threshold),
            (r"\beta", scale),
            (r"\xi", shape),
            (
                "p",
                r"\frac{n\,(1 - c)}{k}",
                rf"\frac{{{product(count, 1 - confidence)}}}{{{tex(excesses)}}}",
                tex(share),
            ),
        ),
    )
    yield step(
        message("VaR and ES"),
        equations(
            (
                r"\mathrm{VaR}",
                r"u + \beta\,\frac{p^{-\xi} - 1}{\xi}",
                rf"{threshold} + {scale} \times \frac{{{power} - 1}}{{{shape}}}",
                answer(figures.var),
            ),
            (
                r"\mathrm{ES}",
                r"\mathrm{VaR} + \frac{\beta\,p^{-\xi}}{1 - \xi}",
                rf"{tex(figures.var)} + \frac{{{scale} \times {power}}}{{1 - {shape}}}",
                answer(figures.es),
            ),
        ),
    )
