"""The daily review's four answers in the current locale. The page and the report only lay them out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from riskcore.present.common.sentences import about, amount, terms
from riskcore.present.review import sentences
from riskcore.review.daily import Figures
from riskcore.review.limits import STATUS_LABELS, worst_first
from riskcore.review.track_record import TrackRecord
from riskcore.review.var_explain import PART_LABELS
from riskcore.text import _, plural

MAX_LIMITS = 5
# Each tone has a sign, so that colour is never the only cue.
SIGNS = {"green": "✓", "yellow": "!", "red": "✕", "": "·"}
_LIMIT_TONES = {"fine": "green", "unchecked": "yellow", "warning": "yellow", "breach": "red"}


@dataclass(frozen=True)
class AnswerLine:
    """A sentence that supports a verdict. Only the outcome of a check has a `tone`."""

    text: str
    tone: str | None = None


@dataclass(frozen=True)
class AnswerRow:
    """A named figure behind a verdict: a risk measure, a limit's use, or a part of the change in VaR.

    `size` is the figure as a number, for a bar. `definition` says what a measure means.
    """

    label: str
    figure: str
    remark: str = ""
    tone: str = ""
    size: float = 0.0
    definition: str = ""


@dataclass(frozen=True)
class Answer:
    """One question of the review, its verdict in a word or a figure, and the evidence, all as plain text.

    `tone` is a key of SIGNS. `foot` says what the answer rests on, and `terms` gives the confidence and
    horizon of a verdict that is a VaR.
    """

    question: str
    verdict: str
    tone: str = ""
    rows: tuple[AnswerRow, ...] = ()
    lines: tuple[AnswerLine, ...] = ()
    foot: str = ""
    terms: str = ""


class Answers(NamedTuple):
    """The four answers, in the order in which they are read."""

    loss: Answer
    limits: Answer
    change: Answer
    trust: Answer


def answers(review: Figures) -> Answers:
    """How much can be lost, whether the limits hold, what changed, and whether the model can be trusted."""
    return Answers(_loss(review), _limits(review), _change(review), _trust(review))


def first_answers(review: Figures) -> Answers:
    """The same for a review that has only its VaR and limits yet."""
    waiting = (AnswerLine(_("Working it out…")),)
    change, trust = (Answer(one.question, "", lines=waiting) for one in (_change(review), _trust(review)))
    return Answers(_loss(review), _limits(review), change, trust)


def _loss(review: Figures) -> Answer:
    def row(label: str, value: float, definition: str) -> AnswerRow:
        share = (
            _("{share:percent} of longs plus shorts", share=review.share(value))
            if review.percent_is_of_gross
            else _("{share:percent} of the value", share=review.share(value))
        )
        return AnswerRow(
            label,
            amount(value, "", review.es),
            share if review.base else "",
            size=value,
            definition=definition,
        )

    rest = 1 - review.settings.confidence
    rows = (
        row(_("VaR"), review.var, _("The loss is larger than this in {rest:level} of cases.", rest=rest)),
        row(_("ES"), review.es, _("The average loss in the worst {rest:level} of cases.", rest=rest)),
    )
    verdict, trend = about(review.var, review.currency), str(sentences.trend_sentence(review) or "")
    return Answer(_("How much can we lose?"), verdict, rows=rows, foot=trend, terms=terms(review))


def _limits(review: Figures) -> Answer:
    question = _("Are we inside our limits?")
    if review.status is None:
        return Answer(question, _("No limits"))
    ranked = sorted(worst_first(review.limits), key=lambda use: use is not review.var_limit)
    largest = sentences.largest_limit(review)
    rows = tuple(
        AnswerRow(
            sentences.limit_name(use.limit, review),
            _(
                "{share} of {limit}",
                share=sentences.limit_share(use.share),
                limit=amount(use.allowed, "", largest),
            ),
            str(STATUS_LABELS[use.status]),
            _LIMIT_TONES[use.status],
            size=use.share if use.used and use.allowed else 0.0,
        )
        for use in review.limits
        if use in ranked[:MAX_LIMITS]
    )
    room = sentences.room_sentence(review)
    lines = (AnswerLine(str(room)),) if room and len(rows) < MAX_LIMITS else ()
    foot = [_("Warning from {share:level}.", share=review.warn_from)]
    if review.has_sample_limits:
        foot.append(_("The sample's limits are an illustration."))
    if hidden := len(review.limits) - len(rows):
        more = plural("{count} more limit is listed below.", "{count} more limits are listed below.", hidden)
        foot.append(str(more))
    if review.possible_breach and review.status != "breach":
        doubt = AnswerLine(str(review.possible_breach), "yellow")
        return Answer(question, _("In doubt"), "yellow", rows, (doubt,), " ".join(foot))
    verdict = str(STATUS_LABELS[review.status])
    return Answer(question, verdict, _LIMIT_TONES[review.status], rows, lines, " ".join(foot))


def _change(review: Figures) -> Answer:
    question = _("What changed?")
    if (change := review.change) is None:
        return Answer(question, "", lines=(AnswerLine(str(sentences.change_sentence(review))),))
    arrow = "▲ " if change.total > 0 else "▼ " if change.total < 0 else ""
    largest = max(map(abs, (change.before, change.after, *change.parts.values())))
    verdict = f"{arrow}{sentences.signed(change.total, largest)} {review.currency}"
    rows = tuple(
        AnswerRow(str(PART_LABELS[part]), sentences.signed(move, largest), size=move)
        for part, move in change.parts.items()
    )
    behind = sentences.behind_sentence(change, review.currency)
    lines = (AnswerLine(str(behind)),) if behind else ()
    foot = str(sentences.comparison_sentence(change, review.currency))
    return Answer(question, verdict, rows=rows, lines=lines, foot=foot)


def _trust(review: Figures) -> Answer:
    """One verdict, and only what led to it: the doubts if there are any, and otherwise the checks that were met."""
    verdict = {"green": _("Yes"), "yellow": _("With care"), "red": _("No")}[review.trust_level]
    doubts, foot = list(_doubts(review)), [str(sentences.history_sentence(review))]
    if doubts and (track := review.track) and track.zone == "green":
        foot.insert(0, str(sentences.record_sentence(review, track)))
    if doubts and review.dating and not review.dating.is_warning:
        foot.append(str(review.dating))
    lines = tuple(doubts or _assurances(review))
    return Answer(
        _("Can the figure be trusted?"), verdict, review.trust_level, lines=lines, foot=" ".join(foot)
    )


def _doubts(review: Figures) -> Iterator[AnswerLine]:
    if (track := review.track) is None:
        yield AnswerLine(str(sentences.trust_sentence(review)), "yellow")
    else:
        if track.last_is_exception:
            yield AnswerLine(str(sentences.latest_pnl_sentence(review)), "red")
        if track.zone != "green":
            yield AnswerLine(str(sentences.light_sentence(review)), track.zone)
        elif track.verdict != "trusted":
            yield AnswerLine(_backtest_doubt(track), "yellow")
    gaps: list[object] = []
    if review.statement and not review.statement.agrees:
        gaps.append(sentences.statement_sentence(review))
    if review.coverage:
        gaps.append(_("Part of the book is left out."))
    if gaps:
        yield AnswerLine(" ".join(map(str, gaps)), "yellow")
    covered = review.coverage and review.coverage.sentence
    warnings = [one for one in review.warnings if not covered or one.template != covered.template]
    if len(warnings) > 1:
        yield AnswerLine(
            _("{count} warnings; see below. {first}", count=len(warnings), first=warnings[0]), "yellow"
        )
    elif warnings:
        yield AnswerLine(str(warnings[0]), "yellow")


def _backtest_doubt(track: TrackRecord) -> str:
    # A manager is told what was found. Which test found it is on the Backtest page.
    plain = (str(reason) for reason in track.reasons if "tests" not in reason.values)
    return next(plain, _("The losses beyond the VaR do not come as a sound model's would."))


def _assurances(review: Figures) -> Iterator[AnswerLine]:
    assert review.track is not None
    yield AnswerLine(str(sentences.record_sentence(review, review.track)), "green")
    yield AnswerLine(str(sentences.latest_pnl_sentence(review)), "green")
    data = (
        _("No doubtful data. {dating}", dating=review.dating)
        if review.dating
        else _("No stale or doubtful data.")
    )
    if review.statement:
        data = f"{data} {sentences.statement_sentence(review)}"
    yield AnswerLine(data, "" if review.dating and review.settings.as_of else "green")
