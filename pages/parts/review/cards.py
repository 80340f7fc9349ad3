"""The four answers of a review, as one block of HTML. Every piece of text passes through `escape`."""

from base64 import b64encode
from html import escape
from pathlib import Path

import streamlit as st

from pages.common import sidebar, state
from pages.common.movement import Shown, shown_before
from pages.common.text import show_notes
from riskcore.present.common.controls import movement, settings_before
from riskcore.present.common.sentences import as_html, interval, method_name, rounded, technique
from riskcore.present.common.style import method_colour
from riskcore.present.review import sentences
from riskcore.present.review.answers import (
    SIGNS,
    Answer,
    AnswerLine,
    AnswerRow,
    Answers,
    answers,
    first_answers,
)
from riskcore.review.daily import Figures, Review
from riskcore.text import Message, _

_STYLE = f"<style>{(Path(__file__).parent / 'review.css').read_text(encoding='utf-8')}</style>"


def show_review(review: Figures, *, is_live: bool = False) -> None:
    """Show the review's summary and a card for each of its four answers.

    One that `is_live` follows the sidebar, so it says what λ moves and how far a change moved its figures.
    """
    moved = ""
    if is_live:
        sidebar.say_what_moves([review.method])
        now = review.var, review.es
        before = shown_before("review", Shown(review.settings, {review.method: now}))
        # On the official review, a movement would read as the day's.
        is_official = state.is_saved() and state.workspace().undated.settings == state.draft().base.settings
        if before and review.method in before.figures and not is_official:
            moved = _(
                "{movement}, against: {settings}.",
                movement=movement(before.figures[review.method], now),
                settings=settings_before(before.settings, review.settings),
            )
    _show(review, sentences.summary(review), answers(review), moved)


def show_first_answers(review: Review) -> None:
    """Show the VaR and the limits of a review whose history is still being computed."""
    _show(review, [sentences.loss_sentence(review), sentences.limits_sentence(review)], first_answers(review))


def _show(review: Figures, summary: list[Message], found: Answers, moved: str = "") -> None:
    loss, limits, change, trust = found
    cards = (
        _card(loss, _measures(loss, review, moved))
        + _card(limits, _limit_bars(limits.rows, review.warn_from))
        + _card(change, _change_bars(change.rows))
        + _card(trust)
    )
    lead = " ".join(map(as_html, summary))
    st.html(f'{_STYLE}<p class="review-summary">{lead}</p><div class="answers">{cards}</div>')


def show_notes_below(review: Figures) -> None:
    """Show the notes, but for a warning of stale prices that the card has in full."""
    in_card = review.dating if review.warnings[:1] == (review.dating,) else None
    show_notes(entry for entry in review.notes if entry != in_card)


def _text(text: str, kind: str = "") -> str:
    return f'<div class="{kind}" title="{escape(text)}">{escape(text)}</div>' if text else ""


def _sign(tone: str) -> str:
    return f'<span class="sign {tone}">{SIGNS[tone]}</span>'


def _line(line: AnswerLine) -> str:
    text = _text(line.text, "short")
    return text if line.tone is None else f'<div class="check">{_sign(line.tone)}{text}</div>'


def _card(answer: Answer, drawn_rows: str = "") -> str:
    # A VaR stands in large type in the body, which leaves the badge for its terms.
    label, tone = escape(answer.terms or answer.verdict), answer.tone
    badge = f'<span class="badge {tone}">{_sign(tone) if tone else ""} {label}</span>' if label else ""
    return (
        f'<section class="answer{" alarm" * (tone == "red")}"><header>'
        f'<span class="question">{escape(answer.question)}</span>{badge}</header>'
        f"{drawn_rows}{''.join(map(_line, answer.lines))}{_text(answer.foot, 'quiet foot short')}</section>"
    )


def _measures(loss: Answer, review: Figures, moved: str) -> str:
    pair = "".join(
        f'<div title="{escape(row.definition)}"><div class="big">{rounded(row.size)} '
        f'<small>{escape(review.currency)}</small></div><div class="quiet"><b>{escape(row.label)}</b> '
        f"{escape(row.figure)} · {escape(row.remark)}</div></div>"
        for row in loss.rows
    )
    return (
        f'<div class="pair">{pair}</div>{_text(moved, "moved")}{_text(_estimate(review), "quiet")}'
        f"{sparkline(review, loss.foot) if loss.foot else ''}"
    )


def _estimate(review: Figures) -> str:
    """How sure the VaR is and how it was made, which a stored day's figures do not keep."""
    if not isinstance(review, Review):
        return ""
    way = technique(review.result, review.method)
    method = f"{method_name(review.method)}: {way}." if way else ""
    return f"{interval(review.result[review.method]) or ''} {method}".strip()


def sparkline(review: Figures, description: str) -> str:
    """The VaR's trend as an image, since a page's HTML may not hold SVG."""
    low, high, colour = min(review.trend), max(review.trend), method_colour(review.method)
    points = " ".join(
        f"{100 * place / (len(review.trend) - 1):.1f},{85 - 78 * (var - low) / ((high - low) or 1):.1f}"
        for place, var in enumerate(review.trend)
    )
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100" preserveAspectRatio="none">'
        f'<polygon points="0,100 {points} 100,100" fill="{colour}" opacity="0.1"/><polyline points="{points}" '
        f'fill="none" stroke="{colour}" stroke-width="2" stroke-linejoin="round" '
        'vector-effect="non-scaling-stroke"/></svg>'
    )
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">'


def _limit_bars(rows: tuple[AnswerRow, ...], warn_from: float) -> str:
    if not rows:
        return _text(_("Choose Limits, above, to cap the risk of the whole portfolio, a book or a sector."))
    scale = min(max(1.0, *(row.size for row in rows)), 2.0)
    marks = "".join(f'<u style="left:{at / scale:.1%}"></u>' for at in (warn_from, 1) if at < scale)
    bars = "".join(
        f'{_text(row.label)}<div class="bar {row.tone}">'
        f'<i style="width:{min(max(row.size, 0) / scale, 1):.1%}"></i>{marks}</div>'
        f"{_text(row.figure, 'right')}<div>{_sign(row.tone)} {escape(row.remark)}</div>"
        for row in rows
    )
    return f'<div class="rows limits">{bars}</div>'


def _change_bars(rows: tuple[AnswerRow, ...]) -> str:
    if not rows:
        return ""
    low, high = min(0, *(row.size for row in rows)), max(0, *(row.size for row in rows))
    span = (high - low) or 1.0
    bars = "".join(
        f'{_text(row.label)}<div class="bar {"red" if row.size > 0 else "green"}">'
        f'<i style="left:{(min(row.size, 0) - low) / span:.1%};width:{abs(row.size) / span:.1%}"></i>'
        f'<u style="left:{min(-low / span, 0.995):.1%}"></u></div>{_text(row.figure, "right")}'
        for row in rows
    )
    return f'<div class="rows parts">{bars}</div>'
