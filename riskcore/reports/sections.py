"""The sections of a report, made of the sentences, tables and charts that the pages show."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

import numpy as np
import plotly.graph_objects as go

from riskcore.analytics.attribution import components
from riskcore.analytics.diagnostics import diagnose_portfolio
from riskcore.analytics.stress import standard_stress
from riskcore.backtest.run import DEFAULT_LATEST, assess_rolling, is_slow_to_simulate, prepare_rolling
from riskcore.backtest.verdict import judge
from riskcore.engine.inputs import Progress, no_progress
from riskcore.errors import InputError
from riskcore.instruments import INSTRUMENTS
from riskcore.market.filling import share_note
from riskcore.methods import METHODS
from riskcore.present import attribution, market_data, stress
from riskcore.present.backtest import charts as backtest_charts
from riskcore.present.backtest import tables as backtest_tables
from riskcore.present.common.sentences import basis, headline, method_name, terms, with_unit
from riskcore.present.common.table import Table
from riskcore.present.diagnostics import sentences as diagnostics_sentences
from riskcore.present.diagnostics import views as diagnostics_views
from riskcore.present.positions import reconciliation
from riskcore.present.positions.tables import contract_columns
from riskcore.present.review import history as review_history
from riskcore.present.review import sentences as review_sentences
from riskcore.present.var import charts as var_charts
from riskcore.present.var import tables as var_tables
from riskcore.reports.document import (
    Block,
    Chart,
    Charts,
    Document,
    Heading,
    Listing,
    Section,
    Text,
    Tile,
    Tiles,
    printable,
)
from riskcore.reports.inputs import ReportInputs, note_texts
from riskcore.reports.review_sections import change_section, fund_section, review_section
from riskcore.risk.result import RiskResult
from riskcore.settings import MAIN_SETTINGS, SETTINGS, Settings, changed_settings
from riskcore.text import Message, _, formats, message
from riskcore.text.messages import written
from riskcore.version import __version__


def _bar_chart(title: str, figure: go.Figure) -> Charts:
    rows = len(figure.data[0].y)
    return Charts((Chart(title, figure, 45 + 13 * rows),))


def methods_section(subject: ReportInputs) -> Iterator[Block]:
    """Each method's VaR, ES and distribution of P&L, and the worst historical scenarios."""
    result = subject.risk
    yield Text.of(headline(result, is_rounded=True), kind="lead")
    method = method_name(result.results[0].method)
    yield Text.of(_("Method: {method}. {basis}", method=method, basis=basis(result)), kind="remark")
    yield Listing(_("VaR and ES at {terms}", terms=terms(result)), var_tables.methods_table(result))
    for first in range(0, len(result.results), 2):
        pair = [figures.method for figures in result.results[first : first + 2]]
        yield Charts(
            tuple(Chart(method_name(one), var_charts.pnl_histogram(result, one), 150) for one in pair)
        )
    for figures in result.results:
        yield Text(("", f"{method_name(figures.method)}. ", str(METHODS[figures.method].summary)), "item")
    yield from subject.new_notes(result.notes)
    if "historical" in result:
        yield Listing(_("The worst historical scenarios"), var_tables.worst_table(result, "historical", 10))


def attribution_section(subject: ReportInputs) -> Iterator[Block]:
    """The component VaR by position, book and risk factor."""
    result = subject.review.result
    split = components(result)
    yield Text.of(attribution.components_headline(split, result), kind="lead")
    yield Text.of(
        _("Method: {method}.", method=method_name(split.method)),
        _("Each position's share of the VaR. The shares add up to it, and a negative one is a hedge."),
        kind="remark",
    )
    yield _bar_chart(_("Where the risk comes from"), attribution.components_chart(split, result))
    yield Listing(_("By position"), attribution.components_table(split, result))
    yield from subject.new_notes(split.notes)
    if result.portfolio.books:
        yield Listing(_("By book"), attribution.components_table(components(result, by="book"), result))
    if len(result.inputs.factors):
        by_factor = components(result, by="factor")
        yield Listing(_("By risk factor"), attribution.components_table(by_factor, result), 15)


def backtest_section(subject: ReportInputs) -> Iterator[Block]:
    """The backtest of today's positions: its verdict, its tests, the ranking and the exceptions."""
    review, inputs = subject.review, subject.review.inputs
    rolling = prepare_rolling(inputs.market, inputs.portfolio, inputs.settings, DEFAULT_LATEST)
    is_slow = subject.others is None and is_slow_to_simulate(
        len(inputs.portfolio.positions), len(rolling.history.factors), len(rolling)
    )
    methods = [name for name in subject.methods if not (is_slow and name == "monte-carlo" != review.method)]
    backtest = assess_rolling(rolling, methods, skip_failures=True)
    tested, verdict = backtest.results[0], judge(backtest)
    yield Text.of(verdict.headline, kind="lead")
    yield Text.of(*verdict.sentences[1:])
    yield Text.of(backtest_tables.tested_period(backtest), kind="remark")
    if review.track and review.track.observations < tested.observations:
        shorter = _(
            "The review's traffic light counts only the latest {count}.", count=review.track.observations
        )
        yield Text.of(shorter, kind="remark")
    figure = backtest_charts.pnl_against_var(backtest, currency=review.currency)
    yield Charts((Chart(f"{_('P&L against VaR')} · {tested.label}", figure, 190),))
    yield Listing(f"{_('Tests')} · {tested.label}", backtest_tables.verdicts_table(tested))
    if len(backtest.results) > 1:
        yield Text.of(*backtest_tables.passed_sentences(backtest))
        yield Listing(_("The methods compared"), backtest_tables.ranking_table(backtest, review.currency))
        yield Text.of(backtest_tables.ranking_sentence(backtest))
    if len(methods) < len(subject.methods):
        yield Text.of(_("Monte Carlo was not tested: it is slow for a portfolio this large."), kind="item")
    if tested.exceptions:
        yield Listing(
            _("The latest exceptions"), backtest_tables.exceptions_table(tested, review.currency), 10
        )
    yield from subject.new_notes(backtest.notes)


def stress_section(subject: ReportInputs) -> Iterator[Block]:
    """The P&L in the standard scenarios and the user's own, and the worst one by position."""
    result = subject.review.result
    test = standard_stress(result, subject.workspace.scenarios)
    yield Text.of(stress.stress_headline(test), kind="lead")
    if share := test.worst.filled_share:
        yield Text.of(share_note(share), kind="remark")
    yield _bar_chart(_("Worst stress results"), stress.stress_chart(test, 10))
    yield Listing(_("Every scenario"), stress.stress_table(test), 40)
    if skipped := test.skipped_crises:
        count = _("Crises that cannot be replayed: {count}", count=len(skipped))
        yield Text.of(f"{count}.", *stress.skipped_lines(skipped), kind="remark")
    title = _("By position in “{name}”", name=test.worst.name)
    yield Listing(title, stress.breakdown_table(test.worst, result), 12)
    yield from subject.new_notes(test.notes)


def assumptions_section(subject: ReportInputs) -> Iterator[Block]:
    """The checks of normality, steady volatility and the square-root-of-time rule."""
    inputs, currency = subject.review.inputs, subject.review.currency
    diagnostics = diagnose_portfolio(inputs.market, inputs.portfolio, inputs.settings)
    findings = diagnostics_sentences.findings(diagnostics)
    yield Text.of(diagnostics_sentences.conclusion(diagnostics), kind="lead")
    if share := float(diagnostics.filled_shares.mean()):
        yield Text.of(share_note(share), kind="remark")
    tiles = (
        Tile(
            str(one.question),
            str(diagnostics_sentences.ANSWER_LABELS[one.answer]),
            (Text.of(one.figure),),
            diagnostics_views.ANSWER_COLOURS[one.answer],
        )
        for one in findings
    )
    yield Tiles(tuple(tiles), len(findings))
    yield Charts(
        (
            Chart(_("Shape and tails"), diagnostics_views.qq_plot(diagnostics), 170),
            Chart(_("Volatility clusters"), diagnostics_views.changes_chart(diagnostics, currency), 170),
        )
    )
    for one in findings:
        yield Text.of(*one.evidence, kind="item")
    yield Listing(_("Tests"), backtest_tables.outcomes_table(diagnostics.tests.values()))
    yield from subject.new_notes(diagnostics.notes)


def reconciliation_section(subject: ReportInputs) -> Iterator[Block]:
    """Our prices and values beside those that the positions file states, the gaps first."""
    found, currency = subject.review.result.reconciliation, subject.review.currency
    if not found.lines:
        yield Text.of(_("The positions state no price or value to compare with ours."))
        return
    yield Text.of(reconciliation.reconciliation_sentence(found, currency), kind="lead")
    yield Text.of(reconciliation.reconciliation_basis(found), kind="remark")
    yield from note_texts(entry for entry in found.notes() if entry.is_warning)
    yield Listing(_("By position"), reconciliation.reconciliation_table(found, currency))


def notes_section(subject: ReportInputs) -> Iterator[Block]:
    """The audit trail: the files, what was done to the data, sign-offs, settings and positions."""
    review, result = subject.review, subject.review.result
    yield Text.of(basis(result), _("Files: {names}.", names=[one.name for one in subject.workspace.uploads]))
    if subject.origin:
        yield Text.of(_("Sample data."), subject.origin)
    yield Heading(_("What was dropped, filled or assumed"))
    yield from list(note_texts(review.notes)) or [Text.of(_("Nothing."))]
    if remarks := subject.standing.remarks:
        yield Heading(_("Sign-offs and comments"))
        yield from (Text.of(review_history.remark_line(one), kind="item") for one in remarks)
    yield Heading(_("Settings"))
    yield Text.of(_settings(review.settings, terms(result), len(result.inputs.changes)))
    holdings = result.inputs.holdings
    order = np.argsort(-np.abs(holdings.values), kind="stable")
    positions = [result.portfolio.positions[row] for row in order]
    held = Table.of(
        (_("Position"), [*(result.portfolio.labels[row] for row in order), _("Total")]),
        (_("Book"), [*(one.book or "" for one in positions), ""]),
        (_("Type"), [*(str(INSTRUMENTS[one.type].label) for one in positions), ""]),
        (_("Quantity"), [*holdings.quantities[order], np.nan], "money"),
        *((title, [*cells.iloc[order], np.nan], form) for title, cells, form in contract_columns(holdings)),
        (with_unit(_("Value"), review.currency), [*holdings.values[order], result.value], "money"),
        emphasis=(-1,),
    )
    yield Listing(_("Positions"), held)
    yield Listing(
        _("The series loaded"),
        market_data.coverage_table(
            review.inputs.market, result.inputs.factors.names, result.inputs.window.filling
        ),
        15,
    )


def _settings(settings: Settings, chosen_terms: str, window: int) -> str:
    """The main settings in words, and any other that is not at its default."""
    others = [
        f"{SETTINGS[name].label}: {_('Yes') if value is True else SETTINGS[name].choices.get(value, written(value))}"
        for name, value in changed_settings(settings).items()
        if name not in (*MAIN_SETTINGS, "seed")
    ]
    return _(
        "VaR at {terms}. Window: {window} changes. Weighting: {weighting}. λ: {decay}. Seed: {seed}. "
        "Other settings changed from their defaults: {others}.",
        terms=chosen_terms,
        window=window,
        weighting=SETTINGS["covariance"].choices[settings.covariance],
        decay=settings.decay,
        seed=str(settings.seed),
        others="; ".join(others) or _("none"),
    )


SECTIONS: dict[str, tuple[Message, Callable[[ReportInputs], Iterator[Block]]]] = {
    "review": (message("Daily review"), review_section),
    "fund": (message("UCITS limit"), fund_section),
    "change": (message("Change in VaR"), change_section),
    "methods": (message("Methods"), methods_section),
    "attribution": (message("Attribution"), attribution_section),
    "backtest": (message("Backtest"), backtest_section),
    "stress": (message("Stress"), stress_section),
    "assumptions": (message("Assumptions"), assumptions_section),
    "reconciliation": (message("Reconciliation"), reconciliation_section),
    "notes": (message("Data notes"), notes_section),
}
# No report goes without its answers, or without what was done to the data.
ALWAYS = ("review", "notes")


def sections_for(result: RiskResult) -> list[str]:
    """The keys of the sections that apply: the reconciliation only where the positions state a price or a value.

    The fund's section is no choice: it comes with the rule.
    """
    return [
        key for key in SECTIONS if key != "fund" and (key != "reconciliation" or result.reconciliation.lines)
    ]


def build_document(
    subject: ReportInputs, sections: Iterable[str] | None = None, progress: Progress = no_progress
) -> Document:
    """Compute a report's sections, in the order of SECTIONS.

    In the current locale. A section that cannot be computed keeps what it has and says why it stops.
    """
    wanted = {*ALWAYS, *(sections_for(subject.review.result) if sections is None else sections)}
    if subject.review.rule_use:
        wanted.add("fund")
    for key in sorted(wanted - set(SECTIONS)):
        raise InputError(
            "A report has no section “{name}”. Use any of: {choices}.", name=key, choices=", ".join(SECTIONS)
        )
    built = []
    for key in filter(wanted.__contains__, SECTIONS):
        (title, write), blocks = SECTIONS[key], list[Block]()
        try:
            for block in write(subject):
                blocks.append(block)
        except InputError as error:
            reason = _("This part could not be computed. {reason}", reason=error.problems[0])
            blocks.append(Text.of(reason, kind="warning"))
        if key not in ALWAYS:
            # A section may be read alone, as one sheet of a workbook.
            blocks[1:1] = note_texts(subject.review.result.coverage.notes())
        built.append(Section(key, str(title), tuple(blocks)))
        progress(len(built) / len(wanted))
    review = subject.review
    return Document(
        printable(" · ".join(filter(None, (_("Market risk report"), review.name)))),
        printable(review_sentences.basis_sentence(review)),
        _(
            "As of {as_of}. Made on {today} with riskcore {version}.",
            as_of=review.as_of,
            today=formats.day(date.today()),
            version=__version__,
        ),
        tuple(built),
    )
