"""Build a scenario from shocks, and keep, save and load a set of them."""

from dataclasses import replace

import streamlit as st

from pages.common import results, state
from pages.common.figures import show_table
from pages.common.inputs import callback, choose, choose_many, in_rows, kept_input, number_box
from pages.common.text import escape, say
from pages.common.uploads import file_input
from pages.parts.stress.outcome import show_outcome
from riskcore.analytics.stress import Scenario, Shock, dump_scenarios, load_scenarios, run_scenario
from riskcore.analytics.stress.asset_classes import LONG_YEARS
from riskcore.analytics.stress.scenario import CLASSES, MAX_SHOCK, UNITS, added, merged
from riskcore.analytics.stress.shocks import usual_unit
from riskcore.analytics.stress.standard import classes_held
from riskcore.present import stress as present
from riskcore.present.common.table import Table
from riskcore.readers import Upload
from riskcore.risk.result import RiskResult
from riskcore.text import _

BUILDER_TAB, SHOCKS_IN_ROW = 1, 4


def builder(result: RiskResult) -> None:
    """A hypothetical scenario from the shocks that the visitor types, and its P&L."""
    held = classes_held(result)
    # A scenario being edited keeps the classes that this portfolio lacks.
    classes = [name for name in CLASSES if name in held or f"class:{name}" in state.kept("shock-targets", ())]
    targets: dict[str, object] = {f"class:{name}": CLASSES[name] for name in classes}
    targets |= {f"factor:{name}": name for name in (*result.inputs.factors.names, *results.market().names)}
    chosen = choose_many(_("What moves"), targets, "shock-targets", list(targets)[:1])
    shocks = []
    for column, target in in_rows(chosen, SHOCKS_IN_ROW):
        with column:
            shocks.append(_ask_shock(result, target, targets[target]))
    spread = kept_input(
        st.toggle,
        _("Let the other factors follow"),
        "shock-spread",
        False,
        help=_("They move as the covariance expects them to, given your shocks. Otherwise they stay still."),
    )
    if not shocks:
        st.info(_("Choose a class or a series to shock."))
        return
    scenario = Scenario(_("My scenario"), tuple(Shock.from_plain(one) for one in shocks), spread=spread)
    scenario = offer_to_save(scenario, "shock-name")
    show_outcome(results.cached("scenario", lambda: run_scenario(result, scenario), scenario), result)


def _ask_shock(result: RiskResult, target: str, label: object) -> dict[str, object]:
    kind, _colon, name = target.partition(":")
    unit = state.kept("shock-units", {}).get(target) or usual_unit(result, name, is_class=kind == "class")
    hints = {
        "class:currencies": _("A rise makes every foreign currency dearer in the base currency."),
        "class:slope": _(
            "A rise steepens the curve: rates up to 3 months fall by half of it, and those from {years} years "
            "rise by half.",
            years=LONG_YEARS,
        ),
    }
    size = kept_input(
        number_box,
        f"{escape(label)} ({UNITS[unit]})",
        f"shock-{unit}-{target}",
        100.0 if unit == "bp" else -10.0,
        min_value=-float(MAX_SHOCK),
        max_value=float(MAX_SHOCK),
        help=hints.get(target),
    )
    return {kind: name, unit: size}


def offer_to_save(scenario: Scenario, key: str) -> Scenario:
    """Draw a name box and a save button, and return the scenario under the name that was typed."""

    def named() -> Scenario:
        return replace(scenario, name=state.kept(key, "").strip() or scenario.name)

    def save() -> None:
        state.update(scenarios=merged(state.workspace().scenarios, [named()]))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept_input(
            st.text_input,
            _("Name of the scenario"),
            key,
            "",
            placeholder=scenario.name,
            max_chars=100,
            width=320,
        )
        known = {one.name: one for one in state.workspace().scenarios}.get(named().name)
        label = _("Saved") if known == named() else _("Replace the saved one")
        st.button(
            label if known else _("Save the scenario"),
            key=f"{key}-save",
            on_click=callback(save),
            icon=":material/check:" if known == named() else ":material/bookmark_add:",
        )
    return named()


def saved() -> None:
    """The saved scenarios, to edit, remove, download or load."""
    scenarios = state.workspace().scenarios
    if scenarios:
        _manage(scenarios)
    else:
        st.markdown(say("No scenario is saved yet. Build one under **Your own shocks**, or load a file."))
    st.caption(_("Saved scenarios join the standard ones here, in the daily review and in the reports."))
    file_input(_("Load scenarios from a file"), "scenario-file", _load, type="json")


def _manage(scenarios: tuple[Scenario, ...]) -> None:
    by_name = {one.name: one for one in scenarios}
    show_table(
        Table.of((_("Scenario"), by_name), (_("What it does"), map(present.describe, scenarios))),
        "saved_scenarios",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = by_name[choose(_("Scenario"), list(by_name), "saved-scenario", width=320)]
        st.button(
            _("Edit"),
            key="scenario-edit",
            on_click=callback(lambda: _edit(chosen)),
            disabled=not chosen.shocks,
        )
        others = tuple(one for one in scenarios if one != chosen)
        st.button(
            _("Remove"), key="scenario-remove", on_click=callback(lambda: state.update(scenarios=others))
        )
        st.download_button(
            _("Download all as a file"),
            dump_scenarios(scenarios),
            "scenarios.json",
            "application/json",
            on_click="ignore",
            icon=":material/download:",
        )


def _edit(scenario: Scenario) -> None:
    shocks = {f"{'class' if one.is_class else 'factor'}:{one.target}": one for one in scenario.shocks}
    known = results.market().names
    state.keep(
        "shock-targets", [target for target, one in shocks.items() if one.is_class or one.target in known]
    )
    state.keep("shock-units", {target: one.unit for target, one in shocks.items()})
    for target, shock in shocks.items():
        state.keep(f"shock-{shock.unit}-{target}", shock.size)
    state.keep("shock-spread", scenario.spread)
    state.keep("shock-name", scenario.name)
    state.keep("stress-section", BUILDER_TAB)


def _load(uploads: list[Upload]) -> None:
    loaded = [load_scenarios(upload.content, upload.name) for upload in uploads]
    state.update(scenarios=added(state.workspace().scenarios, *loaded))
