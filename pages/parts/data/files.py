"""Loading price files, and how each was understood.

New files wait until all of them can be read, so a failed upload leaves what was loaded as it was.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.common import navigation, results, state
from pages.common.inputs import bound_choice, callback, choose, fold, number_box
from pages.common.text import escape, say, show_error, show_notes
from pages.common.uploads import file_input
from riskcore.errors import InputError
from riskcore.readers import OPTION_CHOICES, AmbiguityError, Reading, ReadOptions, Upload
from riskcore.readers.common.options import ALL_SHEETS
from riskcore.review.workspace import Workspace
from riskcore.samples import SAMPLES
from riskcore.text import Message, _, message
from riskcore.text.controls import OPTION_LABELS

WAITING = "waiting-files"
ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "mac_roman")


def show_uploader() -> None:
    """The upload box for price files."""
    file_input(
        _("Price files"),
        "price-files",
        _add,
        several=True,
        help=_("CSV, text, Excel, OpenDocument, Parquet or a ZIP of them, as your data source gave them."),
    )


def show_paste() -> None:
    """A box for prices pasted from a spreadsheet."""
    with st.form("paste", border=False):
        st.text_area(
            _("Copy the cells in your spreadsheet, with their headings, and paste them here"), key="pasted"
        )

        def add() -> None:
            _add([Upload(_("Pasted table"), st.session_state["pasted"].encode())])

        st.form_submit_button(_("Read the table"), on_click=callback(add))


def _add(uploads: list[Upload]) -> None:
    state.hold(WAITING, (*state.unsettled(WAITING), *uploads))


def show_waiting() -> None:
    """Load the new files, or show what stands in the way of each."""
    waiting: tuple[Upload, ...] = state.unsettled(WAITING)
    if not waiting:
        return
    errors = {}
    with st.spinner(_("Reading the files…")):
        for number, upload in enumerate(waiting):
            try:
                results.readings(upload)
            except InputError as error:
                errors[number] = error
        if not errors and not is_on_record():
            state.attempt(_join)
            st.rerun()
    if not errors:
        _ask_where(waiting)
        return
    for number, refusal in errors.items():
        with st.container(border=True):
            _show_refused(waiting, number, refusal)
    if len(errors) < len(waiting):
        st.caption(
            _("The other new files were read, and will be loaded once these are settled or discarded.")
        )


def is_on_record() -> bool:
    """Whether the open portfolio is a saved one of the user's own, which a new file may not be meant for."""
    return state.is_saved() and not state.workspace().sample and bool(state.workspace().uploads)


def _join() -> None:
    waiting = state.unsettled(WAITING)
    state.hold(WAITING)
    use(_with_files(state.workspace(), waiting))
    if state.workspace().portfolio is None:
        state.keep("data-section", navigation.POSITIONS_TAB)


def _start_anew() -> None:
    state.new_portfolio()
    _join()


def _ask_where(waiting: tuple[Upload, ...]) -> None:
    workspace, names = state.workspace(), [upload.name for upload in waiting]
    try:
        before, after = results.market().frame, results.market(_with_files(workspace, waiting)).frame
    except InputError as error:
        effect = error.problems[0]
    else:
        common = after.reindex(index=before.index, columns=before.columns)
        effect = message(
            "Adding would bring new series: {series}; new dates: {dates}; changed past values: {values}.",
            series=len(after.columns.difference(before.columns)),
            dates=len(after.index.difference(before.index)),
            values=int((before.notna() & (common != before)).to_numpy().sum()),
        )
    ask_where(names, effect, _("Add to this portfolio"), (_join, _start_anew), WAITING)


def ask_where(
    files: list[str], effect: Message, joining: str, actions: tuple[Callable[[], None], ...], waiting: str
) -> None:
    """Say what files would do to the saved portfolio, and offer that, a new portfolio, or to discard them.

    `actions` do the first two. `waiting` is the question that the state holds the files under.
    """
    with st.container(border=True):
        st.markdown(
            say(
                "**Is {files} for “{name}”, or for a new portfolio?** {effect} Nothing saved changes until you "
                "apply the draft.",
                files=files,
                name=state.workspace().name,
                effect=effect,
            )
        )
        with st.container(horizontal=True):
            st.button(
                _("Start a new portfolio from it"),
                f"{waiting}-new",
                on_click=callback(actions[1]),
                type="primary",
            )
            st.button(joining, f"{waiting}-join", on_click=callback(actions[0]))
            st.button(
                _("Discard this file"),
                f"{waiting}-discard",
                on_click=callback(partial(state.hold, waiting)),
                type="tertiary",
            )


def _show_refused(waiting: tuple[Upload, ...], number: int, error: InputError) -> None:
    upload = waiting[number]

    def change(option: str, value: object) -> None:
        state.hold(WAITING, (*waiting[:number], _with_option(upload, option, value), *waiting[number + 1 :]))

    if isinstance(error, AmbiguityError):
        st.info(escape(error.question), icon=":material/help:")
    else:
        show_error(error)
    with st.container(horizontal=True):
        if isinstance(error, AmbiguityError):
            for value, label in error.choices.items():
                answer = callback(partial(change, error.option, value))
                st.button(escape(label), f"answer-{number}-{value}", on_click=answer, type="primary")
        discard = callback(partial(state.hold, WAITING, waiting[:number] + waiting[number + 1 :]))
        st.button(say("Discard {file}", file=upload.name), f"discard-{number}", on_click=discard)
    fold(
        _("Say how to read it"),
        f"refused-{number}",
        lambda: _show_options(upload, None, change, f"new-{number}"),
    )


def _with_option(upload: Upload, option: str, value: Any) -> Upload:
    return replace(upload, options=replace(upload.options, **{option: value}))


def without_sample(workspace: Workspace) -> Workspace:
    """The workspace ready for the user's own prices: a sample goes, and what the user has entered stays."""
    if not workspace.sample:
        return workspace
    sample = SAMPLES[workspace.sample]
    return Workspace(
        settings=workspace.settings.change(as_of=None),
        portfolio=None if workspace.portfolio == sample.portfolio() else workspace.portfolio,
        total=workspace.total,
        currency="" if workspace.currency == sample.currency else workspace.currency,
        positions_file=workspace.positions_file,
        reading_choices=workspace.reading_choices,
    )


def _with_files(workspace: Workspace, uploads: tuple[Upload, ...]) -> Workspace:
    """New files join the user's own, and replace a sample's."""
    workspace = without_sample(workspace)
    return replace(
        workspace, uploads=tuple({one.digest: one for one in (*workspace.uploads, *uploads)}.values())
    )


def use(workspace: Workspace) -> None:
    """Open a workspace with other files, provided that they can be read together."""
    results.market(workspace)
    state.replace_workspace(workspace)


def show_files() -> None:
    """How each loaded file was read, with controls to read it otherwise or to remove it."""
    workspace = state.workspace()
    names = {number: f"{number + 1}. {upload.name}" for number, upload in enumerate(workspace.uploads)}
    number = choose(_("File"), names, "shown-file") if len(names) > 1 else 0
    upload = workspace.uploads[number]
    before, after = workspace.uploads[:number], workspace.uploads[number + 1 :]
    readings = results.readings(upload)
    inside = {place: reading.name for place, reading in enumerate(readings)}
    reading = readings[choose(_("Inside it"), inside, "shown-member") if len(inside) > 1 else 0]

    def change(option: str, value: object) -> None:
        use(replace(workspace, uploads=(*before, _with_option(upload, option, value), *after)))

    def remove() -> None:
        if before or after:
            use(replace(workspace, uploads=before + after))
        else:
            state.replace_workspace(replace(without_sample(workspace), uploads=(), remedies=()))

    st.markdown(say("**{file}** gave these series: {names}.", file=reading.name, names=reading.market.names))
    left, right = st.columns(2, gap="medium")
    with left:
        st.caption(_("Its first lines"))
        st.code("\n".join(reading.first_lines), language=None, height=330)
        show_notes(reading.market.notes)
        st.button(_("Remove this file"), on_click=callback(remove), icon=":material/delete:")
    with right:
        st.caption(_("How it was understood. Change anything that is wrong."))
        _show_options(upload, reading, change, f"loaded-{number}")


def _show_options(upload: Upload, reading: Reading | None, change: Callable[..., None], key: str) -> None:
    understood = reading.understood if reading else ReadOptions()
    choices: dict[str, Mapping[str, object]] = {
        "encoding": {name: name for name in ENCODINGS},
        **OPTION_CHOICES,
    }
    if reading:
        columns = {name: name for name in reading.columns}
        choices |= {
            "sheet": {name: name for name in reading.sheets} | {ALL_SHEETS: _("All sheets")},
            "date_column": columns | {"none": _("No dates")},
            "name_column": columns,
            "value_column": {name: name for name in reading.value_columns or reading.columns},
        }
        for option in ("sheet", "encoding", "separator", "row_order"):
            if getattr(understood, option) is None:
                del choices[option]
    shown = [
        option for option in OPTION_LABELS if option != "header_row" and (option in choices or not reading)
    ]
    halves = st.columns(2)
    for place, option in enumerate(shown):
        value = getattr(upload.options, option) or getattr(understood, option)
        labels = dict(choices.get(option, {}))
        labels |= {value: value} if value and value not in labels else {}
        with halves[place % 2]:
            bound_choice(
                str(OPTION_LABELS[option]),
                labels,
                value,
                partial(change, option),
                f"{key}-{option}",
                index=None,
                placeholder=_("Automatic"),
                accept_new_options=option == "encoding" or option not in choices,
            )
    with halves[len(shown) % 2]:
        row = understood.header_row if upload.options.header_row is None else upload.options.header_row
        label, store = _("Line of the headings (0 for none)"), partial(change, "header_row")
        number_box(label, row, store, f"{key}-header", optional=True, min_value=0, placeholder=_("Automatic"))
