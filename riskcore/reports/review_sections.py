"""The sections that repeat the Daily review."""

from collections.abc import Iterator
from dataclasses import replace

from riskcore.present.common import style
from riskcore.present.common.sentences import amount
from riskcore.present.review import charts as review_charts
from riskcore.present.review import history as review_history
from riskcore.present.review import sentences as review_sentences
from riskcore.present.review import tables as review_tables
from riskcore.reports.document import Block, Chart, Charts, Listing, Text, Tile, Tiles
from riskcore.reports.inputs import ReportInputs, noted
from riskcore.review.daily import Review
from riskcore.review.limits import STATUS_LABELS, worst_first
from riskcore.review.runs import REMARK_LABELS, Standing
from riskcore.text import Message, _

MAX_FIRST_PAGE_LIMITS = 6
MAX_FIRST_PAGE_WARNINGS = 2
MAX_FIRST_PAGE_BARS = 5
MAX_FIRST_PAGE_COMMENTS = 2
MAX_FIRST_PAGE_COMMENT_LENGTH = 180
_STATUS_COLOURS = {
    "fine": style.GAIN,
    "unchecked": style.CAUTION,
    "warning": style.CAUTION,
    "breach": style.LOSS,
}


def review_section(subject: ReportInputs) -> Iterator[Block]:
    review = subject.review
    yield Text.of(*review_sentences.summary(review), kind="lead")
    yield from _standing(subject.standing)
    yield Tiles((_loss(review), _limits(review), _change(review), _trust(review)), 2)
    yield from noted(review.warnings[:MAX_FIRST_PAGE_WARNINGS])
    if (more := len(review.warnings) - MAX_FIRST_PAGE_WARNINGS) > 0:
        yield Text.of(_("More warnings, listed with the data notes: {count}.", count=more), kind="remark")
    if review.limits:
        is_long = len(review.limits) > MAX_FIRST_PAGE_LIMITS
        ordered = replace(review, limits=tuple(worst_first(review.limits))) if is_long else review
        yield Listing(_("Limits"), review_tables.limits_table(ordered), MAX_FIRST_PAGE_LIMITS)
    if review.backtest:
        yield Charts((Chart(_("VaR and P&L over time"), review_charts.timeline_chart(review), 150),))
        yield Text.of(
            review_sentences.TIMELINE_CAPTION, review_sentences.history_sentence(review), kind="remark"
        )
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


def _tile(question: str, figure: str, colour: str, *details: Message | str | None) -> Tile:
    return Tile(
        str(review_sentences.QUESTIONS[question]),
        figure,
        tuple(Text.of(one) for one in details if one),
        colour,
    )


def _loss(review: Review) -> Tile:
    facts = {
        "terms": review_sentences.terms(review),
        "var": review.share(review.var),
        "es": amount(review.es, review.currency),
        "share": review.share(review.es),
    }
    detail = (
        _("VaR at {terms}: {var:percent} of longs plus shorts. ES {es} ({share:percent}).", **facts)
        if review.percent_is_of_gross
        else _("VaR at {terms}: {var:percent} of the value. ES {es} ({share:percent}).", **facts)
    )
    figure, colour = amount(review.var, review.currency), style.method_colour(review.method)
    return _tile("loss", figure, colour, detail, review_sentences.trend_sentence(review))


def _limits(review: Review) -> Tile:
    if review.status is None:
        return _tile("limits", _("No limits"), style.NEUTRAL, review_sentences.limits_sentence(review))
    worst = worst_first(review.limits)[0]
    tightest = _(
        "The tightest is {name}, at {share} of {limit}.",
        name=review_sentences.limit_name(worst.limit, review),
        share=review_sentences.limit_share(worst.share),
        limit=amount(worst.allowed, review.currency),
    )
    return _tile(
        "limits",
        str(STATUS_LABELS[review.status]),
        _STATUS_COLOURS[review.status],
        review_sentences.limits_sentence(review) if worst.used is None else tightest,
        _("Warning from {share:level}.", share=review.warn_from),
        _("The sample's limits are an illustration.") if review.has_sample_limits else None,
    )


def _change(review: Review) -> Tile:
    if (change := review.change) is None:
        return _tile("change", "–", style.NEUTRAL, review_sentences.change_sentence(review))
    figure = f"{review_sentences.signed(change.total, change.after)} {review.currency}"
    return _tile(
        "change",
        figure,
        style.NEUTRAL,
        _compared_with(review),
        review_sentences.behind_sentence(change, review.currency),
    )


def _compared_with(review: Review) -> str:
    assert review.change is not None
    facts = {"since": review.change.since, "var": amount(review.change.before, review.currency)}
    if review.change.is_stored:
        return _("Against the review of {since}, when the VaR was {var}.", **facts)
    return _("Against {since}, reconstructed with today's positions.", **facts)


def _trust(review: Review) -> Tile:
    level = review_sentences.trust_level(review)
    verdict = {"green": _("Yes"), "yellow": _("With care"), "red": _("No")}[level]
    details = (review_sentences.latest_pnl_sentence(review), review_sentences.light_sentence(review))
    return _tile(
        "trust",
        verdict,
        style.ZONE_COLOURS[level],
        *(details if review.track else [review_sentences.trust_sentence(review)]),
    )


def change_section(subject: ReportInputs) -> Iterator[Block]:
    review = subject.review
    yield Text.of(review_sentences.change_sentence(review), kind="lead")
    if change := review.change:
        yield Text.of(_compared_with(review), kind="remark")
        yield Listing(_("Step by step"), review_tables.change_table(review, change))
        if change.trades:
            yield Listing(_("Trades"), review_tables.trades_table(review, change))
        if change.trade_count > len(change.trades):
            counts = {"shown": len(change.trades), "count": change.trade_count}
            yield Text.of(_("The {shown} that weigh most, of {count}.", **counts), kind="remark")
        yield Listing(_("By position"), review_tables.position_changes_table(review, change), 40)
    if len(review.limits) > MAX_FIRST_PAGE_LIMITS + 1:
        yield Listing(_("Limits in detail"), review_tables.limits_table(review), len(review.limits))
