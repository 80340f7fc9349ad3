"""The four answers of a review, as one block of HTML. Every piece of text passes through `escape`."""

from base64 import b64encode
from html import escape
from pathlib import Path

import streamlit as st

from pages.common.text import show_notes
from riskcore.present.common.sentences import amount
from riskcore.present.common.style import method_colour
from riskcore.present.review import sentences
from riskcore.review.daily import Figures
from riskcore.review.limits import STATUS_LABELS, LimitUse, worst_first
from riskcore.review.var_explain import PART_LABELS
from riskcore.text import Message, _, formats, plural

_STYLE = f"<style>{(Path(__file__).parent / 'review.css').read_text(encoding='utf-8')}</style>"
MAX_LIMITS = 5
TONES = {"fine": "green", "unchecked": "yellow", "warning": "yellow", "breach": "red"}
SIGNS = {"green": "✓", "yellow": "!", "red": "✕", "": "·"}


def show_review(review: Figures) -> None:
    summary = " ".join(map(_with_bold, sentences.summary(review)))
    cards = "".join(card(review) for card in (_loss, _limits, _change, _trust))
    st.html(f'{_STYLE}<p class="review-summary">{summary}</p><div class="answers">{cards}</div>')


def show_notes_below(review: Figures) -> None:
    """Without a warning of stale prices that the card shows in full. Any other may be cut short there."""
    in_card = review.dating if review.warnings[:1] == (review.dating,) else None
    show_notes(entry for entry in review.notes if entry != in_card)


def _with_bold(sentence: Message) -> str:
    pieces = sentence.render(lambda value: escape(value).replace("*", "&#42;")).split("**")
    return "".join(f"<strong>{piece}</strong>" if place % 2 else piece for place, piece in enumerate(pieces))


def _text(text: object, kind: str = "") -> str:
    return f'<div class="{kind}" title="{escape(str(text))}">{escape(str(text))}</div>' if text else ""


def _sign(tone: str) -> str:
    return f'<span class="sign {tone}">{SIGNS[tone]}</span>'


def _badge(text: object, tone: str = "") -> str:
    return f'<span class="badge {tone}">{_sign(tone) if tone else ""} {escape(str(text))}</span>'


def _card(question: str, badge: str, body: str, foot: object = "", *, alarm: bool = False) -> str:
    return (
        f'<section class="answer{" alarm" * alarm}"><header><span class="question">{sentences.QUESTIONS[question]}'
        f"</span>{badge}</header>{body}{_text(foot, 'quiet foot short')}</section>"
    )


def _loss(review: Figures) -> str:
    def figure(label: str, value: float, meaning: str) -> str:
        share = (
            _("{share:percent} of longs plus shorts", share=review.share(value))
            if review.percent_is_of_gross
            else _("{share:percent} of the value", share=review.share(value))
        )
        return (
            f'<div title="{escape(meaning)}"><div class="big">{formats.money(value)} '
            f'<small>{escape(review.currency)}</small></div><div class="quiet"><b>{label}</b> · {share}</div></div>'
        )

    rest = 1 - review.settings.confidence
    body = figure(
        _("VaR"), review.var, _("The loss is larger than this in {rest:level} of cases.", rest=rest)
    )
    body += figure(_("ES"), review.es, _("The average loss in the worst {rest:level} of cases.", rest=rest))
    trend = sentences.trend_sentence(review)
    line = _sparkline(review, str(trend)) if trend else ""
    return _card("loss", _badge(sentences.terms(review)), f'<div class="pair">{body}</div>{line}', trend)


def _sparkline(review: Figures, description: str) -> str:
    """An image, since a page's HTML may not hold SVG."""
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


def _limits(review: Figures) -> str:
    if review.status is None:
        advice = _("Choose Limits, above, to cap the risk of the whole portfolio or of a book.")
        return _card("limits", _badge(_("No limits")), _text(advice))
    ranked = sorted(worst_first(review.limits), key=lambda use: use is not review.var_limit)
    shown = [use for use in review.limits if use in ranked[:MAX_LIMITS]]
    scale = min(max([1.0, *(use.share for use in shown if use.used)]), 2.0)

    def row(use: LimitUse) -> str:
        tone = TONES[use.status]
        filled = 100 * min(max(use.share, 0) / scale, 1) if use.used and use.allowed else 0
        marks = "".join(
            f'<u style="left:{100 * at / scale:.1f}%"></u>' for at in (review.warn_from, 1) if at < scale
        )
        allowed = _(
            "{share} of {limit}",
            share=sentences.limit_share(use.share),
            limit=formats.money(use.allowed),
        )
        return (
            f"{_text(sentences.limit_name(use.limit, review))}"
            f'<div class="bar {tone}"><i style="width:{filled:.1f}%"></i>{marks}</div>'
            f"{_text(allowed, 'right')}<div>{_sign(tone)} {STATUS_LABELS[use.status]}</div>"
        )

    foot = [_("Warning from {share:level}.", share=review.warn_from)]
    if review.has_sample_limits:
        foot.append(_("The sample's limits are an illustration."))
    if hidden := len(review.limits) - len(shown):
        foot.append(
            str(
                plural("{count} more limit is listed below.", "{count} more limits are listed below.", hidden)
            )
        )
    badge = _badge(STATUS_LABELS[review.status], TONES[review.status])
    body = f'<div class="rows limits">{"".join(map(row, shown))}</div>'
    if len(shown) < MAX_LIMITS:
        body += _text(sentences.room_sentence(review), "short")
    return _card("limits", badge, body, " ".join(foot), alarm=review.status == "breach")


def _change(review: Figures) -> str:
    if (change := review.change) is None:
        return _card("change", "", _text(sentences.change_sentence(review)))
    low, high = min(0, *change.parts.values()), max(0, *change.parts.values())
    span = (high - low) or 1.0

    def row(part: str, move: float) -> str:
        place = f"left:{100 * (min(move, 0) - low) / span:.1f}%;width:{100 * abs(move) / span:.1f}%"
        return (
            f'{_text(PART_LABELS[part])}<div class="bar {"red" if move > 0 else "green"}"><i style="{place}"></i>'
            f'<u style="left:{min(-100 * low / span, 99.5):.1f}%"></u></div>'
            f"{_text(sentences.signed(move, change.after), 'right')}"
        )

    arrow = "▲ " if change.total > 0 else "▼ " if change.total < 0 else ""
    badge = _badge(f"{arrow}{sentences.signed(change.total, change.after)} {review.currency}")
    facts = {"since": change.since, "var": amount(change.before, review.currency)}
    since = (
        _("Against the review of {since}, when the VaR was {var}.", **facts)
        if change.is_stored
        else _("Against {since}, reconstructed with today's positions.", **facts)
    )
    rows = "".join(row(part, move) for part, move in change.parts.items())
    behind = _text(sentences.behind_sentence(change, review.currency), "short")
    return _card("change", badge, f'<div class="rows parts">{rows}</div>{behind}', since)


def _trust(review: Figures) -> str:
    checks: list[tuple[str, object]] = []
    if track := review.track:
        checks.append(("red" if track.last_is_exception else "green", sentences.latest_pnl_sentence(review)))
        checks.append((track.zone, sentences.light_sentence(review)))
        if track.zone == "green" and track.verdict != "trusted":
            checks += [("yellow", reason) for reason in track.reasons[:1]]
    else:
        checks.append(("yellow", sentences.trust_sentence(review)))
    if len(review.warnings) > 1:
        more = _("{count} warnings; see below. {first}", count=len(review.warnings), first=review.warnings[0])
        checks.append(("yellow", more))
    elif review.warnings:
        checks.append(("yellow", review.warnings[0]))
    elif review.dating:
        checks.append(
            ("" if review.settings.as_of else "green", _("No doubtful data. {dating}", dating=review.dating))
        )
    else:
        checks.append(("green", _("No stale or doubtful data.")))
    body = "".join(f'<div class="check">{_sign(tone)}{_text(text, "short")}</div>' for tone, text in checks)
    level = sentences.trust_level(review)
    verdict = {"green": _("Yes"), "yellow": _("With care"), "red": _("No")}[level]
    return _card(
        "trust", _badge(verdict, level), body, sentences.history_sentence(review), alarm=level == "red"
    )
