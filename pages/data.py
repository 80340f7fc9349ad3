"""Load prices and positions, and see what was read."""

from functools import partial

import streamlit as st

from pages.common import navigation, results, shell, state
from pages.common.figures import download_table, show_chart, show_table
from pages.common.inputs import callback, choose_many, kept_input, tabs
from pages.common.text import say, show_answer, show_error, show_notes
from pages.parts.data import downloads as data_downloads
from pages.parts.data import files as data_files
from pages.parts.data import positions as data_positions
from pages.parts.data import quality as data_quality
from pages.parts.data import short_series as data_short_series
from pages.parts.data import statement as data_statement
from riskcore.errors import InputError
from riskcore.locations import SAMPLE_FOLDER
from riskcore.market.data import SeriesKind
from riskcore.present.common.table import Table
from riskcore.present.market_data import coverage_table, series_chart
from riskcore.samples import SAMPLES
from riskcore.text import _, message, plural

SERIES_DRAWN = 6


def render() -> None:
    """The Data page: upload boxes, and tabs to inspect and edit what was loaded."""
    st.title(_("Prices and positions"))
    show_answer(summary())
    left, right = st.columns(2)
    with left:
        data_files.show_uploader()
    with right:
        data_statement.show_uploader()
    with st.container():
        data_files.show_waiting()
        data_statement.show_waiting()
        data_downloads.show_downloads()
    sections = {
        _("Paste a table"): data_files.show_paste,
        _("Positions"): data_positions.show_positions,
        _("Samples and templates"): samples,
    }
    if state.workspace().uploads:
        used = show_way_on() or results.market().names
        sections = {
            _("Loaded series"): lambda: series(used),
            _("Positions"): data_positions.show_positions,
            _("Quality"): lambda: data_quality.show_quality(used),
            _("How the files were read"): data_files.show_files,
        } | sections
    tabs("data-section", sections)


def summary() -> str:
    """The headline: how many series are loaded and over which dates, or what to load."""
    workspace = state.workspace()
    if not workspace.uploads:
        if workspace.portfolio:
            return say("The positions are in. **Next, load their prices.**")
        return say("This portfolio is empty. **Start with a file of prices**, as your data source gave it.")
    market = results.market()
    facts = {"count": len(market.names), "first": market.frame.index[0], "last": market.frame.index[-1]}
    if workspace.sample:
        return say(
            "A sample is loaded: **{count} series** from {first} to {last}. Upload your files to replace it.",
            **facts,
        )
    return say("Your data has **{count} series**, from {first} to {last}.", **facts)


def show_way_on() -> tuple[str, ...]:
    """Link to the figures, say what needs a look first, and return the series that the portfolio uses.

    It takes one line whatever it says, since the positions are typed below it.
    """
    used: tuple[str, ...] = ()
    obstacle, remarks = None, []
    try:
        used = results.inputs().factors.names
    except InputError as error:
        obstacle = error
        if waiting := data_positions.lines_waiting():
            remarks.append(
                plural(
                    "**{count} line** cannot be priced: see Positions.",
                    "**{count} lines** cannot be priced: see Positions.",
                    waiting,
                )
            )
        elif state.workspace().portfolio is None:
            remarks.append(message("Next, say what you hold, under **Positions**."))
        else:
            remarks.append(message("The positions **cannot be valued yet**."))
    doubts = data_quality.current_findings(used or results.market().names)[0]
    if findings := len(doubts) + len(data_short_series.needing_a_look()):
        remarks.append(
            plural(
                "**{count} point** needs a look, under Quality.",
                "**{count} points** need a look, under Quality.",
                findings,
            )
        )
    with st.container(horizontal=True, vertical_alignment="center", key="way-on"):
        navigation.link("value_at_risk", _("See the VaR"))
        if remarks:
            st.markdown(" ".join([":material/warning:", *map(say, remarks)]))
        elif state.workspace().portfolio is None:
            st.caption(_("Until you give positions, the series are held in equal parts."))
    with st.container(key="above-tabs"):
        # The Positions tab says it itself, under its grid.
        is_elsewhere = state.kept("data-section") != navigation.POSITIONS_TAB
        if is_elsewhere and not obstacle:
            show_notes(results.outstanding().notes, results.portfolio().notes)
        elif is_elsewhere and obstacle and not data_positions.lines_waiting():
            show_error(obstacle)
    return used


def series(used: tuple[str, ...]) -> None:
    """A chart of the loaded series, and the dates that each covers."""
    market = results.market()
    if sample := state.workspace().sample:
        st.caption(say(SAMPLES[sample].origin))
    left, right = st.columns([4, 1], vertical_alignment="bottom")
    with left:
        names = choose_many(
            _("Series to draw"), market.names, "drawn-series", used[:SERIES_DRAWN], max_selections=20
        )
    priced = all(market.describe(name).kind in (SeriesKind.PRICE, SeriesKind.EXCHANGE_RATE) for name in names)
    with right:
        rebased = priced and len(names) > 1 and kept_input(st.toggle, _("Start all at 100"), "rebased", True)
    filling = data_short_series.current_filling()
    show_chart(series_chart(market, names, rebased, filling), "series")
    show_table(coverage_table(market, used, filling), "series")
    download_table(Table.of_frame(market.frame, _("Date")), "prices", _("Download all the series as read"))


def samples() -> None:
    """The sample portfolios to open, and the template files to download."""
    if not state.workspace().sample:
        st.caption(
            _("Opening a sample sets your own portfolio aside. The list in the sidebar brings it back.")
        )
    for column, (name, sample) in zip(st.columns(len(SAMPLES), border=True), SAMPLES.items(), strict=True):
        with column:
            st.markdown(f"**{sample.label}**")
            st.button(
                _("Open this sample"), f"sample-{name}", on_click=callback(partial(state.open_sample, name))
            )
            st.caption(say(sample.origin))
    st.subheader(_("Templates"))
    st.markdown(
        _("Most downloads need no template. These show the plainest layout, and every type of position.")
    )
    templates = {
        _("Prices"): SAMPLES["shares"].files[0],
        _("Positions in shares"): SAMPLES["shares"].positions_file,
        _("Positions of every type"): SAMPLES["mixed"].positions_file,
    }
    with st.container(horizontal=True):
        for label, file in templates.items():
            content = (SAMPLE_FOLDER / file).read_bytes()
            st.download_button(
                label, content, file, "text/csv", on_click="ignore", icon=":material/download:"
            )


shell.page(render, uses_settings=False)
