"""The review of the visitor's workspace, computed once, for the Daily review and the reports."""

from datetime import date

from pages.common import results, state
from riskcore.review.daily import Review, build_review
from riskcore.review.runs import Past, Run
from riskcore.text import _


def current_past() -> Past | None:
    name = state.workspace().name
    return state.run_store().past(name) if name and state.has_store() else None


def current_review() -> Review:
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


def runs_of_the_day(review: Review) -> list[Run]:
    past = current_past()
    return [run for run in (past.runs if past else ()) if run.as_of == review.as_of]


def is_stored_as(review: Review, run: Run) -> bool:
    stored = state.run_store().figures(run)
    shown = ("value", "var", "es", "method", "limits")
    same_settings = stored.settings.change(as_of=None) == review.settings.change(as_of=None)
    return same_settings and all(getattr(stored, name) == getattr(review, name) for name in shown)
