"""What the Backtest page tests: one of our methods on the portfolio, or a VaR made elsewhere."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.common import results, state
from pages.common.cache import shared
from pages.common.inputs import choose, choose_method
from pages.common.text import say
from pages.common.uploads import file_input
from riskcore.backtest.external import backtest_file
from riskcore.backtest.result import Backtest, MethodBacktest, side_by_side
from riskcore.backtest.run import DEFAULT_LATEST, is_slow_to_simulate
from riskcore.errors import InputError
from riskcore.methods import DEFAULT_METHODS, METHODS, monte_carlo
from riskcore.readers import AmbiguityError, Upload
from riskcore.text import _, warning

LATEST = (250, 500, DEFAULT_LATEST, 2_500)
COMPARED, FILE = "backtest-compared", "backtest-file"
TEMPLATE = "date,pnl,var,es\n2024-01-02,1200.50,9800,11300\n2024-01-03,-10450.00,9750,11250\n"


@dataclass(frozen=True)
class BacktestSelection:
    """The backtest that the page shows: of one method, over the `last` forecasts."""

    backtest: Backtest
    currency: str = ""
    last: int | None = None

    @property
    def result(self) -> MethodBacktest:
        """The exceptions and tests of the method under test."""
        return self.backtest.results[0]

    @property
    def is_supplied(self) -> bool:
        """Whether the VaRs came from the visitor's file, and not from one of our methods."""
        return self.backtest.window is None

    def default_methods(self) -> list[str]:
        """The methods compared at first: the usual ones, less Monte Carlo where it would be slow."""
        positions, factors = results.outstanding().positions, results.inputs().factors
        is_slow = is_slow_to_simulate(len(positions), len(factors), self.result.observations)
        return [name for name in DEFAULT_METHODS if not (is_slow and name == monte_carlo.NAME)]

    def compared(self, **changes: Any) -> Backtest:
        """The backtest of the method under test, and then of those chosen for comparison."""
        others = state.kept(COMPARED, self.default_methods())
        return run_each(dict.fromkeys([self.result.method, *others]), **{"last": self.last} | changes)


def run_each(methods: Iterable[str], last: int | None, **changes: Any) -> Backtest:
    """Backtest methods one by one, so that adding one computes it alone. The first must run; others may fail."""
    first, *others = methods
    # Without gaps, the progress bars leave no trace once they are gone.
    with st.container(gap=None):
        done, failures = [results.backtest([first], last, **changes)], []
        for name in others:
            try:
                done.append(results.backtest([name], last, **changes))
            except InputError as error:
                label, reason = METHODS[name].label, error.problems[0]
                failures.append(warning("{method} was left out. {reason}", method=label, reason=reason))
    together = side_by_side(done)
    return replace(together, notes=(*together.notes, *failures))


def choose_backtest() -> BacktestSelection | None:
    """Ask what to test, and run its backtest. None while a file or an answer about it is awaited."""
    left, middle, right = st.columns([4, 3, 3])
    sources = {"portfolio": _("This portfolio"), "file": _("My own VaR and P&L")}
    with left:
        source = choose(_("What to test"), sources, "backtest-source", widget=st.segmented_control)
    if source == "file":
        return _supplied()
    with middle:
        method = choose_method("backtest-method", list(METHODS), default=state.workspace().headline_method)
    periods = {count: _("Latest {count} forecasts", count=count) for count in LATEST} | {
        0: _("All the history")
    }
    with right:
        hint = _("To end the test on an earlier date, set the valuation date in the sidebar.")
        last = choose(_("Period tested"), periods, "backtest-last", DEFAULT_LATEST, help=hint) or None
    return BacktestSelection(results.backtest([method], last), results.currency(), last)


def _supplied() -> BacktestSelection | None:
    upload: Upload | None = state.kept(FILE)
    label = _("A table with the columns date, pnl and var, and optionally es")
    file_input(label, "backtest-upload", lambda files: _receive(files[0]))
    if upload is None:
        st.info(
            _(
                "Give one row a date, with that date's P&L (a gain is positive) and the VaR that was forecast "
                "for it. Set the VaR's confidence in the sidebar."
            ),
            icon=":material/upload_file:",
        )
        st.download_button(
            _("Download a template"), TEMPLATE, "pnl_and_var.csv", "text/csv", on_click="ignore"
        )
        return None
    confidence = state.settings().confidence
    st.caption(
        say(
            "{file}, tested as a VaR at **{confidence:level}**. If it was made at another confidence, change "
            "that in the sidebar; the other settings do not apply.",
            file=upload.name,
            confidence=confidence,
        )
    )
    try:
        return BacktestSelection(_test_file(upload))
    except AmbiguityError as ambiguity:
        st.warning(say(ambiguity.question), icon=":material/help:")
        for value, reading in ambiguity.choices.items():
            settled = Upload.of(upload, **{ambiguity.option: value})
            st.button(
                say(reading), key=f"backtest-reading-{value}", on_click=state.keep, args=(FILE, settled)
            )
        return None


def _test_file(upload: Upload) -> Backtest:
    confidence = state.settings().confidence
    return shared.get(("backtest-file", upload.digest, confidence), lambda: backtest_file(upload, confidence))


def _receive(upload: Upload) -> None:
    """A file that is refused leaves the earlier one in place; one that raises a question is kept to ask it."""
    with suppress(AmbiguityError):
        _test_file(upload)
    state.keep(FILE, upload)
