"""The review of a day that is already stored, which is that run and not today's positions replayed."""

from dataclasses import fields, replace

from riskcore.market.data import MarketData
from riskcore.review.daily import Figures, Review, begin_review, finish_review
from riskcore.review.runs import Run
from riskcore.review.storage.history import RunStore
from riskcore.review.workspace import Workspace
from riskcore.text import note, warning


def run_of_date(workspace: Workspace, market: MarketData, runs: tuple[Run, ...]) -> Run | None:
    """The last revision stored for the workspace's valuation date; None without such a date, or with none stored."""
    if (chosen := workspace.settings.as_of) is None or not market.dated:
        return None
    by_date = {run.as_of: run for run in runs}
    if chosen in by_date:
        return by_date[chosen]
    day, latest = (data.frame.index[-1].date() for data in (market.until(chosen), market))
    # A date beyond every price and every run asks for the portfolio as it is now.
    if day == latest and not any(run.as_of > day for run in runs):
        return None
    return by_date.get(day)


def stored_review(store: RunStore, run: Run, workspace: Workspace) -> Review:
    """A run's stored figures, with the detail that a report needs computed again from its stored inputs."""
    inputs, figures, past = store.inputs(run), store.figures(run), store.past(run.name)
    earlier = replace(
        past, runs=tuple(one for one in past.runs if one.as_of <= run.as_of and one.id < run.id)
    )
    then = replace(workspace, limits=tuple(use.limit for use in figures.limits), warn_from=figures.warn_from)
    review = finish_review(begin_review(inputs.market, then, earlier, inputs=inputs), then, earlier)
    facts = {"date": run.as_of, "revision": run.revision}
    notes = [
        note(
            "The positions, limits, settings and prices are those stored for {date}, revision {revision}.",
            **facts,
        )
    ]
    if not run.agrees_with(review.var):
        notes.append(
            warning(
                "The detail is computed again, and this version gives a VaR of {var:money} where {stored:money} was "
                "stored.",
                var=review.var,
                stored=run.var,
            )
        )
    stored = {one.name: getattr(figures, one.name) for one in fields(Figures)}
    stored["notes"] = (*notes, *figures.notes)
    return replace(review, **stored)
