"""What each method is good and bad at."""

from dataclasses import dataclass

from riskcore.text import Message, message


@dataclass(frozen=True)
class MethodProfile:
    """A VaR method at a glance: what it assumes, its strength, its weakness, and what it suits."""

    assumes: Message
    strength: Message
    weakness: Message
    suits: Message


PROFILES = {
    "recommended": MethodProfile(
        message("Past moves will recur, at today's volatility."),
        message("Keeps real fat tails, reacts quickly, and reprices options."),
        message("Hard to do by hand. With a short history, its tail is assumed."),
        message("The daily figure and limits."),
    ),
    "delta-normal": MethodProfile(
        message("Changes are normal, and the P&L is linear in them."),
        message("Instant, checkable by hand, and splits exactly among positions."),
        message("Understates rare losses, and misses the curvature of options."),
        message("Shares, currencies and bills at about 95%; teaching."),
    ),
    "historical": MethodProfile(
        message("Tomorrow is like one of the window's days."),
        message("Needs no distribution or correlations; each loss has a date."),
        message("Slow to react, and never sees worse than the window's worst."),
        message("A long history, and readers who want real events."),
    ),
    "monte-carlo": MethodProfile(
        message("Changes are normal, with the estimated covariance."),
        message("Reprices any instrument, in as many scenarios as wanted."),
        message("Slower, has sampling error, and its tails are still normal."),
        message("Options, or volatilities given without a history."),
    ),
    "filtered-ewma": MethodProfile(
        message("Past moves will recur, rescaled by an EWMA."),
        message("Reacts quickly, with one parameter."),
        message("Overreacts to one jump, and never reverts to a usual level."),
        message("A simple upgrade of historical simulation."),
    ),
    "filtered-garch": MethodProfile(
        message("Past moves will recur, rescaled by a GARCH model."),
        message("Volatility reverts, and can rise more after losses."),
        message("The fit is unsteady on a short history."),
        message("Several years of daily data."),
    ),
    "age-weighted": MethodProfile(
        message("Recent days are likelier to recur."),
        message("Old shocks fade instead of dropping out."),
        message("Few days carry the weight, so it jumps; it ignores large gains."),
        message("Moderate confidence levels."),
    ),
    "bootstrap": MethodProfile(
        message("Each day is an independent draw from the window."),
        message("Builds many long paths from few days."),
        message("Ignores today's volatility, and runs of wild days."),
        message("Horizons of several days."),
    ),
    "student-t": MethodProfile(
        message("The P&L is linear, with a Student's t distribution."),
        message("Fat tails at the speed of delta-normal."),
        message("Symmetric, and misses the curvature of options."),
        message("Linear portfolios at 99% and above."),
    ),
    "monte-carlo-t": MethodProfile(
        message("Changes follow a joint Student's t."),
        message("Fat tails, joint crashes and full revaluation."),
        message("Symmetric, and its degrees of freedom are a choice."),
        message("Options with a short history."),
    ),
    "cornish-fisher": MethodProfile(
        message("The P&L is linear, and close to normal."),
        message("Allows for skewness and kurtosis in one formula."),
        message("Breaks down when either is large; one outlier moves it."),
        message("Mild departures from the normal."),
    ),
    "extreme-value": MethodProfile(
        message("The worst losses follow a generalised Pareto curve."),
        message("Reaches beyond the worst loss seen."),
        message("Needs much data, and ignores today's volatility."),
        message("Confidence levels above 99%."),
    ),
    "delta-gamma": MethodProfile(
        message("Changes are normal, and the P&L is quadratic in them."),
        message("Sees the curvature of options without simulating."),
        message("Drifts off in large moves, and near an option's expiry."),
        message("Options and bonds over a short horizon."),
    ),
}
