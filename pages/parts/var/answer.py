"""The top of the Value at Risk page: the sentence and a card a method, which follow the confidence as it is dragged."""

import math
from collections.abc import Iterator
from dataclasses import replace
from html import escape
from pathlib import Path

import streamlit as st

from pages.common import results, state
from pages.common.movement import Shown
from pages.common.sliders import STOPS
from riskcore.present.common.controls import movement, settings_before
from riskcore.present.common.sentences import (
    amount,
    as_html,
    headline,
    interval,
    largest_amount,
    method_name,
    rounded,
    technique,
    terms,
)
from riskcore.present.common.style import method_colour
from riskcore.present.var import charts
from riskcore.risk.result import RiskResult
from riskcore.risk.scenario_views import measures_at
from riskcore.text import _, plural

CHOSEN, CHART = "var-method", "histogram"
# The axis has room for the ES up to here, so that it keeps still while the lines move.
STEADY_UP_TO = 0.99

_FOLDER = Path(__file__).parent
_STYLE = (_FOLDER / "var.css").read_text(encoding="utf-8")
_dragging = st.components.v2.component("dragging", js=(_FOLDER / "dragging.js").read_text(encoding="utf-8"))


def shown(result: RiskResult) -> Shown:
    """The figures on the cards."""
    return Shown(result.settings, {one.method: (one.var, one.es) for one in result.results})


def show_answer_and_cards(result: RiskResult, method: str, before: Shown | None, warnings: int) -> None:
    """The chosen method's VaR in words, every method's card, which chooses it, and the count of `warnings` below."""
    texts = _texts(result, method, before)
    colours = "".join(
        f".st-key-method-{one.method}{{--method:{method_colour(one.method)}}}" for one in result.results
    )
    st.html(f"<style>{_STYLE}{colours}</style>")
    st.html(f'<p class="var-answer" data-follows="answer">{texts["answer"]}</p>')
    with st.container(key="var-cards"):
        for name in (one.method for one in result.results):
            with st.container(key=f"method-{name}"):
                way = technique(result, name)
                st.button(
                    f"{method_name(name)} *{way}*" if way else method_name(name),
                    f"choose-{name}",
                    on_click=state.keep,
                    args=(CHOSEN, name),
                    type="tertiary",
                )
                kind = "method is-chosen" if name == method else "method"
                st.html(f'<div class="{kind}" data-follows="{name}">{texts[name]}</div>')
    flag = plural("{count} warning below", "{count} warnings below", warnings)
    mark = f"<mark>! {escape(str(flag))}</mark> " if warnings else ""
    st.html(f'<p class="var-precision">{mark}<span data-follows="precision">{texts["precision"]}</span></p>')


def _texts(result: RiskResult, method: str, before: Shown | None) -> dict[str, str]:
    """The HTML of everything that changes with the confidence, by its `data-follows`."""
    remarks = [f"{method_name(method)}, {terms(result)}.", str(interval(result[method]) or "")]
    if before:
        remarks.append(
            _("▲▼ against: {settings}.", settings=settings_before(before.settings, result.settings))
        )
    return {
        "answer": as_html(headline(result, method, is_rounded=True)),
        "precision": escape(" ".join(remarks)),
        **{one.method: _card(result, one.method, before) for one in result.results},
    }


def _card(result: RiskResult, method: str, before: Shown | None) -> str:
    figures, currency, largest = result[method], result.portfolio.currency, largest_amount(result)
    details = [
        _(
            "{measure} {amount} ({share:percent})",
            measure=label,
            amount=amount(value, currency, largest),
            share=result.share(value),
        )
        if result.base
        else f"{label} {amount(value, currency, largest)}"
        for label, value in ((_("VaR"), figures.var), (_("ES"), figures.es))
    ]
    moved = (
        movement(before.figures[method], (figures.var, figures.es))
        if before and method in before.figures
        else ""
    )
    return (
        f'<div class="figure">{rounded(figures.var)} <small>{escape(currency)}</small></div>'
        + "".join(f'<div class="detail">{escape(text)}</div>' for text in details)
        + f'<div class="detail moved">{escape(moved)}</div>'
    )


def at_each_stop(result: RiskResult) -> list[RiskResult]:
    """The result with its VaR and ES at each of the slider's other stops. Its scenarios stay as they are."""
    methods, levels = tuple(one.method for one in result.results), STOPS["confidence"]
    found = results.cached_at_any_confidence(
        "stops", lambda: [measures_at(result, name, levels) for name in methods], methods
    )
    return [
        replace(
            result,
            situation=result.inputs.change(confidence=level),
            results=tuple(
                replace(one, var=var, es=es, interval=None)
                for one, (var, es) in zip(result.results, measures, strict=True)
            ),
        )
        for level, *measures in zip(levels, *found, strict=True)
        if level != result.settings.confidence and all(math.isfinite(var + es) for var, es in measures)
    ]


def steady_range(result: RiskResult, others: list[RiskResult]) -> tuple[float, float]:
    """The histogram's range, which is the same at all the usual confidences."""
    usual = [largest_amount(one) for one in others if one.settings.confidence <= STEADY_UP_TO]
    return charts.pnl_range(result, max(usual, default=0.0))


def follow_dragging(
    result: RiskResult, others: list[RiskResult], method: str, before: Shown | None, span: tuple[float, float]
) -> None:
    """Send the browser the texts and the chart's marks for every stop of the confidence slider."""

    def frames() -> Iterator[dict[str, object]]:
        for one, earlier in ((result, before), *((other, shown(result)) for other in others)):
            marks = charts.tail_marks(one[method], span)
            yield {
                "confidence": one.settings.confidence,
                "texts": _texts(one, method, earlier),
                "layout": {"xaxis.range": marks.range, "shapes": marks.shapes, "annotations": marks.labels},
                "opacities": marks.opacities if one[method].simulation else None,
            }

    # The count makes each run's data new, so that the browser always returns to the frame that was drawn.
    state.keep("var-runs", runs := state.kept("var-runs", 0) + 1)
    facts = {"confidence": result.settings.confidence, "chart": f"chart-{CHART}", "run": runs}
    _dragging(key="dragging", data=facts | {"frames": list(frames())})
