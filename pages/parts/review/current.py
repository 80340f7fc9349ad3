"""The review of the visitor's workspace, computed once, for the Daily review and the reports."""

from datetime import date

from pages.common import results, state
from riskcore.review.daily import Review, build_review
from riskcore.review.runs import Standing, StoredRuns
from riskcore.text import _


def current_past() -> StoredRuns | None:
    """The stored runs of the visitor's workspace; None if it has no name or there is no store."""
    name = state.workspace().name
    return state.run_store().past(name) if name and state.has_store() else None


def current_review() -> Review:
    """Today's review of the visitor's workspace, cached until an input or the history changes."""
    workspace, past, today = state.workspace(), current_past(), date.today()
    own = workspace.scenarios, workspace.limits, workspace.warn_from, workspace.headline_method
    stored = (state.run_store().path, past.runs) if past else None
    with results.progress_bar(_("Preparing the review…")) as progress:
        return results.cached(
            "review",
            lambda: build_review(results.market(), workspace, past, today=today, progress=progress),
            *own,
            workspace.name,
            workspace.sample,
            stored,
            today,
        )


def current_standing(review: Review) -> Standing:
    """Whether the review is stored and signed off."""
    return state.run_store().standing(review) if review.name and state.has_store() else Standing()
