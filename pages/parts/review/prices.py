"""Adding today's prices and positions. Both wait until the user has seen what they would change."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.common import navigation, results, state
from pages.common.figures import show_table
from pages.common.inputs import callback
from pages.common.text import escape, say, show_error, show_notes
from pages.common.uploads import file_input
from riskcore.errors import InputError
from riskcore.present.common.table import Table
from riskcore.present.review.changes import subjects
from riskcore.readers import AmbiguityError, Upload
from riskcore.review.append_prices import Addition, add_prices
from riskcore.review.maturities import outstanding
from riskcore.review.workspace import Workspace
from riskcore.risk.prepare import prepare
from riskcore.text import _, plural


def show_prices_panel(close: Callable[[], None]) -> None:
    """Show the uploaders, and a preview of the files to accept or discard. Accepting calls `close`."""
    if state.workspace().sample:
        navigation.link(
            "data", _("These would extend the sample. To review your own portfolio, load it here.")
        )
    left, right = st.columns(2)
    with left:
        file_input(
            _("Today's prices"),
            "todays-prices-files",
            lambda uploads: _hold(waiting_prices=(*state.draft().waiting_prices, *uploads)),
            several=True,
            help=_("Only the new dates, or the whole history again. You will see what changes first."),
        )
    with right:
        file_input(_("Today's positions, if you traded"), "todays-positions", _hold_positions)
        navigation.link("data", _("Or edit the positions by hand"))
    draft = state.draft()
    waiting, positions = draft.waiting_prices, draft.waiting_positions
    if not draft.is_waiting:
        return
    has_prices = is_ready = False
    try:
        addition = add_prices(state.workspace(), waiting, results.readings) if waiting else None
        if addition:
            _show_preview(addition)
            has_prices = not addition.changes_nothing
        if positions:
            st.markdown(say("The positions of **{file}** will replace yours.", file=positions.name))
            # They may name series that arrive with the prices that are waiting.
            workspace, market = _with_pending_files(), addition.market if addition else results.market()
            prepare(
                market, outstanding(market, workspace.held(market), workspace.settings), workspace.settings
            )
        is_ready = has_prices or bool(positions)
    except AmbiguityError as doubt:
        _ask(waiting, doubt)
    except InputError as error:
        show_error(error)

    def accept() -> None:
        state.accept(_with_pending_files())
        close()

    entered = [name for name in draft.changes if name in draft.work] if draft.stamp else []
    if entered and is_ready:
        changed = subjects(draft.base, draft.workspace, entered)
        st.markdown(say("Your draft's changes become official with them: **{changes}**.", changes=changed))
    label = _("Accept these prices")
    if positions or "portfolio" in entered:
        label = _("Accept these prices and positions") if has_prices else _("Accept these positions")
    with st.container(horizontal=True):
        if is_ready:
            st.button(label, on_click=callback(accept), type="primary")
        st.button(
            _("Discard them"), on_click=callback(partial(_hold, waiting_prices=(), waiting_positions=None))
        )


def _hold_positions(uploads: list[Upload]) -> None:
    # A file that cannot be read is refused at once, and does not wait.
    state.workspace().with_positions_file(uploads[0])
    _hold(waiting_positions=uploads[0])


def _with_pending_files() -> Workspace:
    draft = state.draft()
    workspace, positions = draft.workspace, draft.waiting_positions
    if draft.waiting_prices:
        addition = add_prices(workspace, draft.waiting_prices, results.readings)
        workspace = workspace if addition.changes_nothing else addition.workspace
    return workspace.with_positions_file(positions) if positions else workspace


def _hold(**files: Any) -> None:
    state.change_draft(replace(state.draft(), **files))


def _ask(waiting: tuple[Upload, ...], doubt: AmbiguityError) -> None:
    def answer(value: str) -> None:
        def settled(upload: Upload) -> Upload:
            try:
                results.readings(upload)
            except AmbiguityError as own:
                return Upload.of(upload, **{doubt.option: value}) if str(own) == str(doubt) else upload
            return upload

        _hold(waiting_prices=tuple(map(settled, waiting)))

    st.info(escape(doubt.question), icon=":material/help:")
    with st.container(horizontal=True):
        for value, label in doubt.choices.items():
            st.button(escape(label), f"todays-answer-{value}", on_click=callback(partial(answer, value)))


def _show_preview(addition: Addition) -> None:
    dates, revisions = addition.new_dates, addition.revisions
    if addition.changes_nothing:
        st.markdown(_("These prices are already in your data."))
        return
    if len(dates):
        added = plural(
            "This adds **{count} date**: {last}.",
            "This adds **{count} dates**, from {first} to {last}.",
            len(dates),
            first=dates[0],
            last=dates[-1],
        )
    past = _("No past value changes.") if revisions.empty else ""
    st.markdown(f"{say(added) if len(dates) else _('This adds no date.')} {past}")
    show_notes(addition.notes)
    if len(revisions):
        table = Table.of(
            (_("Date"), revisions["date"]),
            (_("Series"), revisions["series"]),
            (_("Your value"), revisions["old"], ".10g"),
            (_("New value"), revisions["new"], ".10g"),
        )
        show_table(table, "revised_values")
