"""Uploading a positions file, and seeing and changing how it was understood."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from pages.common import navigation, results, state
from pages.common.cache import shared
from pages.common.inputs import bound_choice, callback, fold
from pages.common.text import escape, say, show_error
from pages.common.uploads import file_input
from pages.parts.data.files import ask_where, is_on_record, without_sample
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.portfolio.resolution import resolution_of
from riskcore.present.common.table import Table
from riskcore.present.positions.reading import columns_table, reading_sentences, rows_table
from riskcore.readers import AmbiguityError, PositionsReading, ReadingChoices, Upload, understand_positions
from riskcore.readers.positions.reading import COLUMN_MEANINGS, ROW_MEANINGS
from riskcore.review.workspace import Workspace
from riskcore.text import Message, _, message

# A file that cannot be read yet waits here with its choices, and the workspace stays as it was.
WAITING, FOLD = "waiting-positions", "positions-reading"
# A file waits here until the user says whether it is for the saved portfolio that is open.
UNPLACED = "unplaced-positions"
MAX_ROWS_SHOWN = 2_000
ROW_HEIGHT, MAX_HEIGHT = 35, 390


def show_uploader() -> None:
    """The upload box for a positions file."""
    file_input(
        _("Positions file (optional)"),
        "positions-file",
        lambda uploads: _receive(uploads[0]),
        help=_(
            "Your broker's or custodian's export as it is, or a table with the columns series and quantity."
        ),
    )


def _receive(upload: Upload) -> None:
    if is_on_record():
        state.hold(UNPLACED, (upload,))
    else:
        _load(upload, state.workspace().reading_choices)


def show_waiting() -> None:
    """Ask which portfolio a new positions file is for, or show why it cannot be read yet."""
    if unplaced := state.unsettled(UNPLACED):
        (upload,) = unplaced

        def load() -> None:
            state.hold(UNPLACED)
            _load(upload, state.workspace().reading_choices)

        def start_anew() -> None:
            state.new_portfolio()
            load()

        if not is_on_record():
            # The price files that came with it have started a new portfolio.
            state.attempt(load)
            st.rerun()
        effect = message("Here it would replace all the positions.")
        ask_where(
            [upload.name], effect, _("Replace this portfolio's positions"), (load, start_anew), UNPLACED
        )
    elif waiting := _waiting():
        _show_obstacle(*waiting)


def _waiting() -> tuple[Upload, ReadingChoices] | None:
    held = state.unsettled(WAITING)
    return (held[0], state.kept(WAITING, state.workspace().reading_choices)) if held else None


def show_reading() -> None:
    """A sentence on how the positions file was understood, and a fold in which to change that."""
    workspace = state.workspace()
    if _waiting() or workspace.positions_file is None or workspace.portfolio is None:
        if waiting := _waiting():
            _show_fold(*waiting)
        return
    upload, choices = workspace.positions_file, workspace.reading_choices
    reading = _reading(upload, choices)
    if not isinstance(reading.outcome, InputError):
        st.markdown(" ".join(map(escape, reading_sentences(upload.name, reading))))
    _show_fold(upload, choices)


def _reading(upload: Upload, choices: ReadingChoices) -> PositionsReading:
    key = ("positions-reading", upload.digest, repr(choices))
    return shared.get(key, lambda: understand_positions(upload, choices))


def _load(upload: Upload, choices: ReadingChoices) -> None:
    state.keep("data-section", navigation.POSITIONS_TAB)
    state.keep(f"{FOLD}-turn", state.kept(f"{FOLD}-turn", 0) + 1)
    workspace = state.workspace()
    upload, reading = workspace.read_like_last(upload, choices)
    if isinstance(reading.outcome, InputError):
        state.hold(WAITING, (upload,))
        state.keep(WAITING, choices)
        state.keep(FOLD, state.kept(FOLD, False) or not isinstance(reading.outcome, AmbiguityError))
        return
    if workspace.sample and _needs_other_prices(workspace.with_positions(reading.outcome)):
        # It is the user's own portfolio, which the sample's prices, currency and limits have nothing to do with.
        workspace = without_sample(workspace)
    state.hold(WAITING)
    state.replace_workspace(workspace.with_reading(upload, reading, choices))


def _needs_other_prices(workspace: Workspace) -> bool:
    """Whether some line cannot be priced, and none finds its series among those loaded."""
    market = results.market(workspace)
    outcomes = resolution_of(workspace.held(market), market).outcomes
    priced = [one for one in outcomes if isinstance(one, Position)]
    return len(priced) < len(outcomes) and not any(one.series for one in priced)


def _show_obstacle(upload: Upload, choices: ReadingChoices) -> None:
    reading = _reading(upload, choices)
    if isinstance(doubt := reading.outcome, AmbiguityError):
        st.info(escape(doubt.question), icon=":material/help:")
        for value, label in doubt.choices.items():
            answer = partial(_load, Upload.of(upload, **{doubt.option: value}), choices)
            st.button(escape(label), f"positions-answer-{value}", on_click=callback(answer))
    elif isinstance(reading.outcome, InputError):
        show_error(reading.outcome)
        if reading.columns:
            st.caption(
                _(
                    "Your positions are unchanged. Under Positions, you can say what its columns and rows mean."
                )
            )
    st.button(_("Discard this file"), on_click=callback(partial(state.hold, WAITING)), type="tertiary")


def _show_fold(upload: Upload, choices: ReadingChoices) -> None:
    reading = _reading(upload, choices)
    if reading.columns or reading.sheets:
        label = say("How {file} was understood", file=upload.name)
        fold(label, FOLD, partial(_show_choices, upload, choices, reading))


def _show_choices(upload: Upload, choices: ReadingChoices, reading: PositionsReading) -> None:
    st.caption(_("Change any entry under “Read as”. Your choices are kept for the next file."))
    held, outcome = state.workspace().portfolio, reading.outcome
    if held and not isinstance(outcome, InputError) and held.positions != outcome.positions:
        st.caption(
            _(
                "The positions have been edited since. A change here reads the file again, without those edits."
            )
        )
    if len(reading.sheets) > 1:
        bound_choice(
            _("Sheet"),
            reading.sheets,
            upload.options.sheet,
            lambda sheet: _load(Upload.of(upload, sheet=sheet), choices),
            "positions-sheet",
            placeholder=_("Found automatically"),
            width=300,
        )

    def change(later: ReadingChoices) -> None:
        _load(upload, choices.updated(later))

    if reading.columns:
        headings = reading.headings
        _edit(
            "columns",
            columns_table(reading),
            headings,
            COLUMN_MEANINGS,
            lambda new: change(ReadingChoices(new)),
        )
    if reading.rows:
        texts = tuple(row.text for row in reading.rows)
        _edit("rows", rows_table(reading), texts, ROW_MEANINGS, lambda new: change(ReadingChoices(rows=new)))
    if choices.columns or choices.rows:
        st.button(_("Forget my choices"), on_click=callback(partial(_load, upload, ReadingChoices())))


def _edit(
    name: str,
    table: Table,
    texts: tuple[str, ...],
    meanings: Mapping[str, Message],
    change: Callable[[dict[str, str]], None],
) -> None:
    """A grid in which only “Read as” can be changed. It is drawn anew after each change."""
    key, heading = f"{FOLD}-{name}-{state.kept(f'{FOLD}-turn', 0)}:{state.locale()}", _("Read as")
    by_label = {str(label): meaning for meaning, label in meanings.items()}
    frame = table.frame
    if len(frame) > MAX_ROWS_SHOWN:
        # A choice goes by the row's text, so it reaches the rows that repeat it.
        frame = frame.drop_duplicates(list(frame.columns[1:]))

    def store() -> None:
        edits = st.session_state[key]["edited_rows"].items()
        chosen = {texts[frame.index[int(row)]]: by_label.get(cells.get(heading)) for row, cells in edits}
        change({text: meaning for text, meaning in chosen.items() if meaning})

    st.data_editor(
        frame,
        key=key,
        hide_index=True,
        height=min(ROW_HEIGHT * (len(frame) + 1) + 3, MAX_HEIGHT),
        disabled=[column for column in frame.columns if column != heading],
        column_config={heading: st.column_config.SelectboxColumn(options=list(by_label), required=True)},
        on_change=callback(store),
    )
