"""Fold-out derivations, computed only while they are open. `key` tells two of a kind on one page apart."""

from collections.abc import Callable, Iterable

import streamlit as st

from pages.common.figures import show_table
from pages.common.inputs import fold
from pages.common.text import escape, say
from pages.parts.learn.style import use_style
from riskcore.analytics.rates import CashFlowMapping
from riskcore.backtest.capital import StressedVars
from riskcore.backtest.result import Backtest
from riskcore.derivations import method_steps
from riskcore.derivations.backtest import backtest_steps, capital_steps
from riskcore.derivations.ewma import ewma_steps
from riskcore.derivations.mapping import mapping_steps
from riskcore.derivations.steps import Formula, Step
from riskcore.methods import METHODS
from riskcore.present.common.sentences import method_name
from riskcore.present.common.table import Table
from riskcore.risk.result import RiskResult
from riskcore.text import _


def show_working(result: RiskResult, method: str, key: str = "working") -> None:
    """How one method reached its VaR, step by step."""
    _fold(method_name(method), f"{key}-{method}", lambda: method_steps(result, method))


def show_ewma_working(result: RiskResult, name: str) -> None:
    """How a series' EWMA volatility was computed, step by step."""
    _fold(_("EWMA volatility of {name}", name=name), "working-ewma", lambda: ewma_steps(result, name))


def show_backtest_working(backtest: Backtest, method: str, key: str = "working-backtest") -> None:
    """How a method's backtest statistics were computed, step by step."""
    subject = method_name(method) if method in METHODS else _("Backtesting")
    _fold(subject, key, lambda: backtest_steps(backtest, method))


def show_capital_working(backtest: Backtest, stressed: StressedVars | None) -> None:
    """How the first method's Basel capital was computed, step by step."""
    method = backtest.results[0].method
    _fold(_("Basel capital"), "working-capital", lambda: capital_steps(backtest, method, stressed))


def show_mapping_working(mapping: CashFlowMapping, key: str = "working-mapping") -> None:
    """How a payment was mapped to the nodes of its curve, step by step."""
    _fold(_("Cash-flow mapping"), key, lambda: mapping_steps(mapping))


def _fold(subject: str, key: str, steps: Callable[[], Iterable[Step]]) -> None:
    label = say("Show the working: {subject}", subject=subject)
    fold(label, key, lambda: _show_steps(steps(), key), ":material/function:")


def _wrapping(sides: tuple[str, ...]) -> str:
    first, *rest = sides
    return " ".join(rf"$\displaystyle {side}$" for side in (first, *(rf"=\nobreak {one}" for one in rest)))


def _show_steps(steps: Iterable[Step], key: str) -> None:
    use_style()
    for number, one in enumerate(steps, start=1):
        st.markdown(f"##### {number}\\. {escape(one.title)}", anchors=False)
        for place, part in enumerate(one.parts):
            if isinstance(part, Formula):
                with st.container(key=f"formula-{key}-{number}-{place}"):
                    st.markdown("\n\n".join(map(_wrapping, part.rows)))
            elif isinstance(part, Table):
                show_table(part, f"{key}-{number}-{place}")
            else:
                st.markdown(say(part))
