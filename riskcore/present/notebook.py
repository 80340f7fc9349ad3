"""What a notebook shows of a result: a sentence, a table and the notes, or its chart."""

import math
from collections.abc import Iterable
from functools import singledispatch
from html import escape

import plotly.graph_objects as go

from riskcore.analytics.attribution import Components
from riskcore.analytics.stress import StressTest
from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.verdict import STATUS_LABELS, judge, weigh_evidence
from riskcore.engine.method import MethodResult
from riskcore.errors import InputError
from riskcore.present import attribution, stress
from riskcore.present.backtest import tables as backtest_tables
from riskcore.present.backtest.charts import pnl_against_var
from riskcore.present.common.sentences import as_html, basis, headline, method_name, terms
from riskcore.present.common.table import Table
from riskcore.present.var.charts import pnl_histogram
from riskcore.present.var.tables import methods_table
from riskcore.risk.result import RiskResult
from riskcore.text import Message, Note, _, message

HEIGHT = 420
MAX_ROWS = 60


def chart_of(result: object, method: str | None) -> go.Figure:
    """The chart of one method of a VaR or a backtest, with a title, since no page says what it is."""
    if not isinstance(result, RiskResult | Backtest):
        raise InputError(
            "plot takes the result of value_at_risk or of a backtest, not a {kind}.",
            kind=type(result).__name__,
        )
    names = [one.method for one in result.results]
    if (method := method or names[0]) not in names:
        raise InputError(
            "This result has no method “{name}”. It has {names}.", name=method, names=", ".join(names)
        )
    if isinstance(result, RiskResult):
        figure = pnl_histogram(result, method, HEIGHT)
    else:
        figure = pnl_against_var(result, method, height=HEIGHT)
    # Built again with validation, so that the reader's own `update_layout` works as usual.
    checked = go.Figure([trace.to_plotly_json() for trace in figure.data], figure.layout.to_plotly_json())
    return checked.update_layout(
        title={"text": f"{method_name(method)} · {terms(result)}", "y": 0.97},
        margin={"t": 90},
        template="plotly_white",
    )


@singledispatch
def html_of(result: object) -> str:
    """A result as HTML, with every name escaped."""
    raise NotImplementedError(type(result).__name__)


@html_of.register
def _risk(result: RiskResult) -> str:
    lead = [headline(result, is_rounded=True), basis(result)]
    return _block(lead, methods_table(result), result.notes)


@html_of.register
def _method(result: MethodResult) -> str:
    lead = message(
        "{method}, in the currency and at the confidence and horizon of the result that it is part of.",
        method=method_name(result.method),
    )
    low, high = result.interval or (math.nan, math.nan)
    table = Table.of(
        (_("Method"), [method_name(result.method)]),
        (_("VaR"), [result.var], "money"),
        (_("ES"), [result.es], "money"),
        (_("VaR's 95% interval, from"), [low], "money"),
        (_("VaR's 95% interval, to"), [high], "money"),
    )
    return _block([lead], table, result.notes)


@html_of.register
def _backtest(result: Backtest) -> str:
    lead = backtest_tables.passed_sentences(result) if len(result.results) > 1 else judge(result).sentences
    stated = message("VaR at {terms}", terms=f"{terms(result)}.")
    tested = backtest_tables.tested_dates(result)
    return _block([*lead, stated, tested], backtest_tables.ranking_table(result), result.notes)


@html_of.register
def _record(result: MethodBacktest) -> str:
    lead = message(
        "{method} at {confidence:level}: **{status}**. Exceptions: {count} in {total}.",
        method=result.label,
        confidence=result.confidence,
        status=STATUS_LABELS[weigh_evidence(result)[0]],
        count=result.exceptions,
        total=result.observations,
    )
    return _block([lead], backtest_tables.verdicts_table(result), ())


@html_of.register
def _components(result: Components) -> str:
    frame = result.frame
    table = attribution.parts_table(
        result.by,
        attribution.part_names(frame.index, result.by),
        (_("Contribution to VaR"), frame["var"], "money"),
        (_("% of VaR"), frame["var_share"], ".1%"),
        (_("Contribution to ES"), frame["es"], "money"),
    )
    lead = message(
        "{method}: a VaR of **{var:money}** and an ES of {es:money}. A negative contribution is a hedge.",
        method=method_name(result.method),
        var=result.var,
        es=result.es,
    )
    return _block([lead], table, result.notes)


@html_of.register
def _stress(result: StressTest) -> str:
    return _block([stress.stress_headline(result)], stress.stress_table(result), result.notes)


def _block(lead: Iterable[Message], table: Table, notes: Iterable[Note]) -> str:
    shown = table.first(MAX_ROWS)
    remarks = [_("Warning: {text}", text=one) if one.is_warning else str(one) for one in notes]
    if hidden := len(table.frame) - len(shown.frame):
        remarks.insert(0, _("…and {count} more.", count=hidden))
    items = "".join(f"<li>{escape(text)}</li>" for text in remarks)
    # The classes keep MathJax from reading what lies between two dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{" ".join(map(as_html, lead))}</p>{shown.to_html()}'
        f"{items and f'<ul>{items}</ul>'}</div>"
    )
