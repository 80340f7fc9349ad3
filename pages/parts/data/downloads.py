"""Downloading prices: all that the positions need, typed symbols, or the new days. Only a click sends anything."""

from collections.abc import Callable

import streamlit as st

from pages.common import results, state
from pages.common.figures import show_table
from pages.common.inputs import fold
from pages.common.text import bullets, escape, explaining_errors, say, show_notes
from pages.parts.data import files as data_files
from pages.parts.data import positions as data_positions
from riskcore.errors import InputError
from riskcore.present.downloads import downloads_table
from riskcore.review.downloads.configuration import downloads_allowed, open_client
from riskcore.review.downloads.download import Download, Downloader
from riskcore.review.downloads.needs import split_symbols
from riskcore.sources.download_file import is_download
from riskcore.sources.yahoo import YAHOO_TERMS
from riskcore.text import _

# The last download, with the number of the visit that made it.
LAST = "last-download"


def show_downloads() -> None:
    """The buttons that download, and what the last download brought. Nothing, where downloads are off."""
    with explaining_errors():
        if downloads_allowed(st.get_option("server.address")):
            with st.expander(_("Download prices"), expanded=_is_likely_wanted(), icon=":material/download:"):
                if steps := _chosen():
                    _download(steps)
                _show_last()


def _is_likely_wanted() -> bool:
    """Not by one who has brought a file of prices and types the positions, for whom the grid should be in view."""
    own = data_files.without_sample(state.workspace())
    if own.positions_file and data_positions.lines_waiting():
        return True
    return not own.uploads or any(is_download(one.content) for one in own.uploads)


def _chosen() -> Callable[[Downloader], None] | None:
    """The controls, and the download that one of them has just asked for."""
    own = data_files.without_sample(state.workspace())
    is_lacking = own.portfolio is not None and (not own.uploads or data_positions.lines_waiting() > 0)
    with st.form("download", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input(
            _("Or download prices by symbol"),
            key="download-symbols",
            placeholder="AAPL, WALMEX.MX, EURUSD, TRM, CETES, DGS10",
            help=_(
                "Yahoo's symbols, currency pairs, FIX, UDIS, TIIE-F, TRM, or the curves CETES and TREASURY. For any "
                "other series of FRED or Banco de México, write fred:CODE or banxico:CODE."
            ),
        )
        # The first button is the one that the Enter key presses.
        by_symbol = st.form_submit_button(_("Download"), key="download-typed")
        for_positions = is_lacking and st.form_submit_button(
            _("Get all that the positions need"),
            key="download-needed",
            type="primary",
            icon=":material/download:",
        )
        new_days = any(is_download(one.content) for one in own.uploads) and st.form_submit_button(
            _("Add the new days"), key="download-new-days", icon=":material/update:"
        )
    sent = _("Only symbols and dates are sent, and only when you press a button.")
    st.caption(f"{sent} {say(YAHOO_TERMS)}")
    if by_symbol:
        if not (symbols := split_symbols(typed)):
            raise InputError("Type the symbols to download, with commas between them.")
        return lambda downloader: downloader.get_symbols(symbols)
    return Downloader.get_for_positions if for_positions else Downloader.get_new_days if new_days else None


def _download(steps: Callable[[Downloader], None]) -> None:
    bar = st.empty()

    def report(name: str, done: int, total: int) -> None:
        text = say("Downloading {name}: {number} of {total}", name=name, number=done + 1, total=total)
        bar.progress(done / total, text)

    workspace, client = (
        data_files.without_sample(state.workspace()),
        open_client(st.get_option("server.address")),
    )
    downloader = Downloader(workspace, client, read=results.readings, report=report)
    try:
        steps(downloader)
    finally:
        # A click elsewhere stops the script, and what has arrived by then is kept too.
        download = downloader.result()
        state.keep(LAST, (state.visit(), download))
        if download.workspace.uploads and download.workspace != workspace:
            state.attempt(lambda: data_files.use(download.workspace))
    st.rerun()


def _show_last() -> None:
    download: Download
    visit, download = state.kept(LAST, (None, None))
    if visit != state.visit():
        return
    if download.problems:
        st.warning(f"{say(download.summary)}\n\n{bullets(download.problems)}", icon=":material/warning:")
    else:
        st.success(escape(download.summary), icon=":material/check:")
    show_notes(download.notes)
    if download.arrived:
        fold(
            _("What was downloaded"),
            "downloaded",
            lambda: show_table(downloads_table(download.arrived), "downloads"),
        )
