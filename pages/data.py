"""Load prices and positions, and see what was read."""

from functools import partial

import streamlit as st

from pages.common import navigation, results, shell, state
from pages.common.figures import download_table, show_chart, show_table
from pages.common.inputs import callback, choose_many, kept_input, tabs
from pages.common.text import escape, say, show_answer, show_error, show_notes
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
from riskcore.text import _, plural

SERIES_DRAWN = 6


def render() -> None:
    """The Data page: upload boxes, and tabs to inspect and edit what was loaded."""
    st.title(_("Prices and positions"))
    market = results.market()
    answer = st.container()
    left, right = st.columns(2)
    with left:
        data_files.show_uploader()
    with right:
        data_statement.show_uploader()
    with st.container():
        data_files.show_waiting()
        data_downloads.show_downloads()
        used = series_used() or market.names
    with answer:
        show_answer(summary(used))
    tabs(
        "data-section",
        {
            _("Loaded series"): lambda: series(used),
            _("Positions"): data_positions.show_positions,
            _("Quality"): lambda: data_quality.show_quality(used),
            _("How the files were read"): data_files.show_files,
            _("Paste a table"): data_files.show_paste,
            _("Samples and templates"): samples,
        },
    )


def summary(used: tuple[str, ...]) -> str:
    """The headline: how many series are loaded, over which dates, and how many findings need a look."""
    market, sample = results.market(), state.workspace().sample
    facts = {"count": len(market.names), "first": market.frame.index[0], "last": market.frame.index[-1]}
    loaded = (
        say(
            "A sample is loaded: **{count} series** from {first} to {last}. Upload your files to replace it.",
            **facts,
        )
        if sample
        else say("Your data has **{count} series**, from {first} to {last}.", **facts)
    )
    if findings := len(data_quality.current_findings(used)[0]) + len(data_short_series.needing_a_look()):
        doubtful = plural(
            "**{count} point** needs a look, under Quality.",
            "**{count} points** need a look, under Quality.",
            findings,
        )
        return f"{loaded} {say(doubtful)}"
    return loaded


def series_used() -> tuple[str, ...]:
    """Say whether the portfolio can be valued, and return the series that it uses."""
    try:
        inputs = results.inputs()
    except InputError as error:
        if waiting := data_positions.lines_waiting():
            pointer = plural(
                "{count} line cannot be priced. Settle it under Positions, below.",
                "{count} lines cannot be priced. Settle them under Positions, below.",
                waiting,
            )
            st.error(say(pointer), icon=":material/error:")
        elif state.workspace().portfolio is None:
            st.info(
                _("Next, say what you hold: upload a positions file, or use the Positions tab."),
                icon=":material/arrow_forward:",
            )
            st.caption(escape(error))
        else:
            show_error(error)
        return ()
    show_notes(entry for entry in results.outstanding().notes if entry not in results.portfolio().notes)
    if not state.workspace().sample:
        with st.container(horizontal=True, vertical_alignment="center"):
            navigation.link("value_at_risk", _("See the VaR"))
            navigation.link("daily_review")
            if state.workspace().portfolio is None:
                st.caption(_("Until you give positions, the series are held in equal parts."))
    return inputs.factors.names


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
        st.caption(_("Opening a sample closes your own files and positions. Save them first as a workspace."))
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


shell.page(render)
