"""The review of the visitor's workspace, computed once, for the Daily review and the reports."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

from pages.common import results, state
from pages.common.cache import shared
from riskcore.review.daily import Review, begin_review, finish_review
from riskcore.review.past_day import run_of_date, stored_review
from riskcore.review.runs import Run, Standing, StoredRuns
from riskcore.text import _, warning

# A VaR that takes longer than this has a history that takes long enough to be worth drawing it first.
SLOW_SECONDS = 0.15


def current_past() -> StoredRuns | None:
    """The stored runs of the visitor's portfolio; None if it is not saved."""
    return state.run_store().past(state.workspace().name) if state.is_saved() else None


def past_run(past: StoredRuns | None) -> Run | None:
    """The stored run of the valuation date, if that is a past day."""
    return run_of_date(state.workspace(), results.market(), past.runs) if past else None


def current_review(show_first: Callable[[Review], object] = lambda begun: None) -> Review:
    """The review of the visitor's draft, cached until an input or the history changes; for a past day, its run.

    Where the history is slow to compute, `show_first` is given the day's VaR and limits beforehand.
    """
    workspace, past, today = state.workspace(), current_past(), date.today()
    stored = (state.run_store().path, past.runs) if past else None
    own = workspace.scenarios, workspace.limits, workspace.warn_from, workspace.headline_method
    key = (*own, workspace.name, workspace.sample, stored, today)

    def compute() -> Review:
        started = time.monotonic()
        begun = begin_review(results.market(), workspace, past, today=today)
        if time.monotonic() > started + SLOW_SECONDS:
            show_first(begun)
        return _with_hindsight_warning(finish_review(begun, workspace, past, progress=progress))

    with results.progress_bar(_("Preparing the review…")) as progress:
        if run := past_run(past):
            rebuild = partial(stored_review, state.run_store(), run, workspace)
            return shared.get(("stored-review", stored, run.id, workspace.scenarios), rebuild)
        # A scenario of the user's may follow the covariance, whatever the method.
        settings = workspace.settings
        bearing = (
            settings if workspace.scenarios else results.bearing_on([workspace.headline_method], settings)
        )
        return shared.get(("review", results.inputs_key(), bearing, key), compute).under(settings)


def _with_hindsight_warning(review: Review) -> Review:
    if not review.has_later_runs:
        return review
    doubt = warning(
        "No run is stored for {date}, so today's positions and limits are used.", date=review.as_of
    )
    return replace(review, notes=(doubt, *review.notes))


def current_standing(review: Review) -> Standing:
    """Whether the review is stored and signed off."""
    return state.run_store().standing(review) if state.is_saved() else Standing()
