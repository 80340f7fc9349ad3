"""The sections that repeat the Daily review."""

from collections.abc import Iterator
from dataclasses import replace

from riskcore.present.common import style
from riskcore.present.review import charts as review_charts
from riskcore.present.review import fund as review_fund
from riskcore.present.review import history as review_history
from riskcore.present.review import sentences as review_sentences
from riskcore.present.review import tables as review_tables
from riskcore.present.review.answers import SIGNS, Answer, answers
from riskcore.reports.document import Block, Chart, Charts, Listing, Text, Tile, Tiles
from riskcore.reports.inputs import ReportInputs, note_texts
from riskcore.review.daily import Review
from riskcore.review.limits import worst_first
from riskcore.review.runs import REMARK_LABELS, Standing
from riskcore.text import _, formats

MAX_FIRST_PAGE_LIMITS = 6
MAX_FIRST_PAGE_WARNINGS = 2
MAX_FIRST_PAGE_BARS = 5
MAX_FIRST_PAGE_COMMENTS = 2
MAX_FIRST_PAGE_COMMENT_LENGTH = 180


def review_section(subject: ReportInputs) -> Iterator[Block]:
    """The first page: the summary, the four answers, the limits and the main charts."""
    review = subject.review
    yield Text.of(*review_sentences.summary(review), kind="lead")
    coverage = list(review.result.coverage.notes())
    yield from note_texts(coverage)
    yield from _standing(subject.standing)
    yield Tiles(tuple(map(_tile, answers(review))), 2)
    others = [entry for entry in review.warnings if entry not in coverage]
    room = MAX_FIRST_PAGE_WARNINGS - len(coverage)
    yield from note_texts(others[:room])
    if (more := len(others) - room) > 0:
        yield Text.of(_("More warnings, listed with the data notes: {count}.", count=more), kind="remark")
    if review.limits:
        is_long = len(review.limits) > MAX_FIRST_PAGE_LIMITS
        ordered = replace(review, limits=tuple(worst_first(review.limits))) if is_long else review
        yield Listing(_("Limits"), review_tables.limits_table(ordered), MAX_FIRST_PAGE_LIMITS)
    if review.backtest:
        yield Charts((Chart(_("VaR and P&L over time"), review_charts.timeline_chart(review), 130),))
        yield Text.of(review_sentences.TIMELINE_CAPTION, kind="remark")
    yield _largest(review)
    if subject.origin:
        yield Text.of(_("Sample data."), subject.origin, kind="remark")


def _standing(standing: Standing) -> Iterator[Text]:
    """The latest comments, cut short. The data notes have them all."""
    revisions = {run.id: run.revision for run in standing.revisions}
    comments = [one for one in standing.remarks if one.text]
    said = [
        _(
            "{kind} ({author}, revision {revision}): “{text}”",
            kind=REMARK_LABELS[one.kind],
            author=_cut(one.author),
            revision=revisions[one.run],
            text=_cut(one.text),
        )
        for one in comments[-MAX_FIRST_PAGE_COMMENTS:]
    ]
    if more := len(comments) - len(said):
        said.append(_("More comments, listed with the data notes: {count}.", count=more))
    yield Text.of(review_history.standing_sentence(standing), *said, kind="remark")


def _cut(text: str) -> str:
    return (
        text
        if len(text) <= MAX_FIRST_PAGE_COMMENT_LENGTH
        else text[: MAX_FIRST_PAGE_COMMENT_LENGTH - 1] + "…"
    )


def _largest(review: Review) -> Charts:
    named = sorted((one for one in review.contributors if one.label), key=lambda one: -one.var)
    few = replace(
        review, contributors=tuple(named[:MAX_FIRST_PAGE_BARS]), stress=review.stress[:MAX_FIRST_PAGE_BARS]
    )
    charts = [Chart(_("Largest contributors"), review_charts.contributors_chart(few), 90)]
    if few.stress:
        charts.append(Chart(_("Worst stress results"), review_charts.stress_chart(few), 90))
    return Charts(tuple(charts))


def _tile(answer: Answer) -> Tile:
    rows = "; ".join(
        f"{row.label}: {row.figure} ({row.remark})" if row.remark else f"{row.label}: {row.figure}"
        for row in answer.rows
    )
    lines = [line.text if line.tone is None else f"{SIGNS[line.tone]} {line.text}" for line in answer.lines]
    details = [Text.of(text) for text in (rows and f"{rows}.", *lines, answer.foot) if text]
    label = f"{answer.question} ({answer.terms})" if answer.terms else answer.question
    colour = style.ZONE_COLOURS.get(answer.tone, style.NEUTRAL)
    return Tile(label, answer.verdict or formats.MISSING, tuple(details), colour)


def fund_section(subject: ReportInputs) -> Iterator[Block]:
    """A UCITS fund's VaR against its limit, its overshootings, and its year's lowest, mean and highest VaR."""
    review = subject.review
    if review.rule_use is None:
        yield Text.of(_("No fund's rule is set among the limits."), kind="lead")
        return
    yield Text.of(*review_fund.fund_sentences(review), kind="lead")
    if year := review.fund:
        yield Listing(_("The year's VaR"), review_fund.year_table(review, year))
        yield Text.of(*review_fund.year_sentences(year), kind="remark")
        if year.overshootings:
            yield Listing(_("Overshootings"), review_fund.overshootings_table(review, year), year.tested)
    yield Text.of(review_fund.CAVEAT, kind="remark")


def change_section(subject: ReportInputs) -> Iterator[Block]:
    """The change in VaR by cause, trade and position, and the limits that the first page left out."""
    review = subject.review
    yield Text.of(review_sentences.change_sentence(review), kind="lead")
    if change := review.change:
        yield Text.of(review_sentences.comparison_sentence(change, review.currency), kind="remark")
        yield Listing(_("Step by step"), review_tables.change_table(review, change))
        if change.trades:
            yield Listing(_("Trades"), review_tables.trades_table(review, change))
        if change.trade_count > len(change.trades):
            counts = {"shown": len(change.trades), "count": change.trade_count}
            yield Text.of(_("The {shown} that weigh most, of {count}.", **counts), kind="remark")
        yield Listing(_("By position"), review_tables.position_changes_table(review, change), 40)
    if len(review.limits) > MAX_FIRST_PAGE_LIMITS + 1:
        yield Listing(_("Limits in detail"), review_tables.limits_table(review), len(review.limits))
