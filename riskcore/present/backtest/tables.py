"""The tables of a backtest, and the sentences that go with them."""

import math
from collections.abc import Iterable, Sequence

from riskcore.backtest.capital import AVERAGED_DAYS, Capital
from riskcore.backtest.ranking import Rank, rank_methods
from riskcore.backtest.result import Backtest, MethodBacktest
from riskcore.backtest.stats.coverage import HypothesisTest
from riskcore.backtest.traffic_light import BASEL_DAYS, ZONE_LABELS, rolling_traffic_light
from riskcore.backtest.verdict import STATUS_LABELS, weigh_evidence
from riskcore.present.common.filled import with_filled_share
from riskcore.present.common.sentences import amount, with_unit
from riskcore.present.common.table import Column, Table
from riskcore.text import Message, _, message

OUTCOME_LABELS = {
    "passed": message("✓ Passed"),
    "rejected": message("✗ Failed"),
    "not-computed": message("Not computed"),
}
BY_CHANCE = message("! Rejects at 5%")
BASIS_LABELS = {"chi-square": message("χ²"), "exact": message("Exact"), "simulated": message("Simulated")}


def tested_dates(backtest: Backtest) -> Message:
    """The dates that the backtest covers, in words."""
    dates = backtest.results[0].days.index
    facts = {"periods": backtest.periods(len(dates)), "first": dates[0], "last": dates[-1]}
    return message("Tested on {periods}, from {first} to {last}.", **facts)


def tested_period(backtest: Backtest) -> Message:
    """The dates and the window that the backtest rests on, in words."""
    if backtest.window is None:
        return tested_dates(backtest)
    text = message(
        "Tested on {periods}, from {first} to {last}. Each forecast uses only the {window} before it. "
        "This replays today's positions, so it can differ from the daily review; History has the stored record.",
        **tested_dates(backtest).values,
        window=backtest.frequency.span(backtest.window),
    )
    if backtest.left_out is not None:
        text = message(
            "{text} Positions without prices of their own are left out on {count} of the dates.",
            text=text,
            count=len(backtest.left_out),
        )
    return with_filled_share(text, backtest.filled_share)


def in_plain_words(test: HypothesisTest) -> str:
    """What a hypothesis test found, or why it could not be computed."""
    if test.obstacle:
        return str(test.obstacle)
    if test.rejected:
        return str(test.finding)
    return _("No evidence against this: {hypothesis}", hypothesis=_uncapitalised(str(test.hypothesis)))


def _uncapitalised(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]


def verdicts_table(result: MethodBacktest) -> Table:
    """The outcomes of all the tests of one method's backtest."""
    return outcomes_table(result.tests.values(), is_trusted=weigh_evidence(result)[0] == "trusted")


def outcomes_table(verdicts: Iterable[HypothesisTest], *, is_trusted: bool = False) -> Table:
    """Hypothesis tests, one a row, with their statistics and p-values. Rejections are in bold.

    Under a verdict that `is_trusted`, a rejection is one that chance explains, and is not called a failure.
    """
    tests, labels = list(verdicts), OUTCOME_LABELS | ({"rejected": BY_CHANCE} if is_trusted else {})
    return Table.of(
        (_("Test"), [str(test.label) for test in tests]),
        (_("Result"), [str(labels[test.outcome]).replace(" ", "\u00a0") for test in tests]),
        (_("In plain words"), map(in_plain_words, tests)),
        (_("Statistic"), [math.nan if test.obstacle else test.statistic for test in tests], ",.3f"),
        (_("p-value"), map(_p_value, tests), "p_value"),
        (_("p-value from"), [None if test.obstacle else str(BASIS_LABELS[test.basis]) for test in tests]),
        emphasis=tuple(row for row, test in enumerate(tests) if test.rejected),
    )


def _p_value(test: HypothesisTest) -> float:
    return math.nan if test.obstacle else test.p_value


def _record_columns(results: Sequence[MethodBacktest]) -> list[Column]:
    return [
        (_("Verdict"), [str(STATUS_LABELS[weigh_evidence(result)[0]]) for result in results]),
        (_("Exceptions"), [result.exceptions for result in results]),
        (_("Expected"), [result.expected_exceptions for result in results], ",.1f"),
        (_("Exception rate"), [result.exception_rate for result in results], "percent"),
        (_("Zone (count alone)"), [str(ZONE_LABELS[result.zone]) for result in results]),
    ]


def _reserve_column(results: Sequence[MethodBacktest], currency: str) -> tuple[str, list[float], str]:
    return with_unit(_("Average reserve"), currency), [result.average_var for result in results], "money"


def ranking_table(backtest: Backtest, currency: str = "") -> Table:
    """The methods' records compared: the best verdict first, and within a verdict the lowest quantile loss."""
    by_loss, statuses = rank_methods(backtest), list(STATUS_LABELS)
    ranks = sorted(by_loss, key=lambda rank: statuses.index(weigh_evidence(rank.result)[0]))
    results = [rank.result for rank in ranks]
    comparison: list[Column] = [
        (_("Quantile loss ÷ lowest"), [rank.relative_loss for rank in ranks], ".3f"),
        (
            _("Gap to the lowest"),
            [_("Lowest") if rank is by_loss[0] else _difference(rank) for rank in ranks],
        ),
        (_("p-value"), [rank.p_value for rank in ranks], ".3f"),
    ]
    return Table.of(
        (_("Method"), [str(result.label) for result in results]),
        *_record_columns(results),
        _reserve_column(results, currency),
        *(comparison if len(ranks) > 1 else []),
    )


def _difference(rank: Rank) -> str:
    if math.isnan(rank.p_value):
        return _("Too few data")
    return _("Significant") if rank.is_worse else _("Not significant")


def passed_sentences(backtest: Backtest) -> list[Message]:
    """Which methods passed the backtest, and what became of the others."""
    found: dict[str, list[Message]] = {status: [] for status in STATUS_LABELS}
    for result in backtest.results:
        found[weigh_evidence(result)[0]].append(result.label)
    # Every name is written out, where a message's list would stop at six.
    names = {status: ", ".join(map(str, labels)) for status, labels in found.items()}
    passed = names.pop("trusted")
    return [
        message("**Passed: {methods}.**", methods=passed)
        if passed
        else message("**No method passed outright.**"),
        *(
            message("{status}: {methods}.", status=STATUS_LABELS[status], methods=methods)
            for status, methods in names.items()
            if methods
        ),
    ]


def ranking_sentence(backtest: Backtest) -> Message:
    """The method with the lowest quantile loss, and whether its lead is significant."""
    best, *rest = rank_methods(backtest)
    method = best.result.label
    if not rest:
        return message("Only {method} was tested, so there is nothing to rank.", method=method)
    if math.isnan(rest[0].p_value):
        return message(
            "**{method}** has the lowest quantile loss, but the record is too short to tell that from luck.",
            method=method,
        )
    if close := [rank.result.label for rank in rest if not rank.is_worse]:
        return message(
            "**{method}** has the lowest quantile loss, but its lead is not significant over: {others}.",
            method=method,
            others=close,
        )
    return message("**{method}** has the lowest quantile loss, and its lead is significant.", method=method)


def p_values_table(backtest: Backtest) -> Table:
    """The p-values, one row a test and one column a method."""
    tests = backtest.results[0].tests
    return Table.of(
        (_("p-value"), [str(test.label) for test in tests.values()]),
        *((str(one.label), map(_p_value, one.tests.values()), "p_value") for one in backtest.results),
    )


def levels_table(results: Sequence[MethodBacktest], currency: str = "") -> Table:
    """The records of the same forecasts at several confidence levels."""
    return Table.of(
        (_("Method"), [str(result.label) for result in results]),
        (_("Confidence"), [result.confidence for result in results], "level"),
        *_record_columns(results),
        (_("Efficiency"), [result.efficiency for result in results], "percent"),
        _reserve_column(results, currency),
    )


def levels_sentence(results: Sequence[MethodBacktest]) -> str:
    """One method's verdict at each of several confidence levels, given from the lowest."""
    statuses = [weigh_evidence(result)[0] for result in results]
    verdicts = [
        _(
            "{status} at {confidence:level}",
            status=_uncapitalised(str(STATUS_LABELS[status])),
            confidence=result.confidence,
        )
        for status, result in zip(statuses, results, strict=True)
    ]
    sentence = f"{results[0].label}: {'; '.join(verdicts)}."
    if statuses[0] == "trusted" and statuses[-1] == "rejected" and results[-1].zone != "green":
        sentence += " " + _("Failing only at high confidence is the mark of tails fatter than the model's.")
    return sentence


def exceptions_table(result: MethodBacktest, currency: str = "") -> Table:
    """The losses that exceeded the VaR, the latest first."""
    days = result.days[result.days["exception"]].iloc[::-1]
    return Table.of(
        (_("Date"), days.index),
        (with_unit(_("Loss"), currency), -days["pnl"], "money"),
        (with_unit(_("VaR"), currency), days["var"], "money"),
        (with_unit(_("Loss beyond the VaR"), currency), -days["pnl"] - days["var"], "money"),
        (_("Loss ÷ VaR"), -days["pnl"] / days["var"].where(days["var"] > 0), ",.2f"),
    )


def days_table(result: MethodBacktest) -> Table:
    """Every forecast, under the headings that `read_pnl` takes whatever the language."""
    amounts = [column for column in ("pnl", "var", "es") if column in result.days]
    frame = result.days[amounts].assign(exception=result.days["exception"].astype(int))
    return Table(frame.rename_axis("date").reset_index(), dict.fromkeys(amounts, "money"))


def zones_table(result: MethodBacktest) -> Table:
    """The rolling traffic light: each date's count of exceptions, and its zone."""
    rolling = rolling_traffic_light(result.days["exception"], result.confidence)
    labels = {zone: str(label) for zone, label in ZONE_LABELS.items()}
    headings = {"date": _("Date"), "exceptions": _("Exceptions"), "zone": _("Zone")}
    return Table(rolling.assign(zone=rolling["zone"].map(labels)).reset_index().rename(columns=headings))


def zones_sentence(result: MethodBacktest) -> Message:
    """The traffic light's present zone, and the share of the dates spent in each."""
    zones = rolling_traffic_light(result.days["exception"], result.confidence)["zone"]
    return message(
        "Counting the last {span} forecasts, the light is now **{zone}**. It has been green on {green:.0%} of "
        "the dates, yellow on {yellow:.0%} and red on {red:.0%}.",
        span=BASEL_DAYS,
        zone=ZONE_LABELS[result.recent_zone],
        **{zone: (zones == zone).mean() for zone in ZONE_LABELS},
    )


def capital_sentence(capital: Capital, currency: str = "") -> Message:
    """The Basel market risk capital and its multiplier, in words."""
    return message(
        "Basel capital: **{amount}**. Exceptions at 99% in the last {days} days: {count}, so the multiplier "
        "is 3 + {plus:.2f}.",
        amount=amount(capital.amount, currency),
        days=BASEL_DAYS,
        count=capital.exceptions,
        plus=capital.plus_factor,
    )


def capital_table(capitals: Sequence[tuple[Message, Capital]], currency: str = "") -> Table:
    """The Basel capital and its ingredients, from each method's label and capital."""
    rows = [capital for _label, capital in capitals]
    departures = ["; ".join(str(one.label) for one in row.departures) for row in rows]
    average = _("10-day VaR, mean of {count} days", count=AVERAGED_DAYS)
    return Table.of(
        (_("Method"), [str(label) for label, _capital in capitals]),
        (_("Exceptions"), [row.exceptions for row in rows]),
        (_("Zone"), [str(ZONE_LABELS[row.zone]) for row in rows]),
        (_("Plus factor"), [row.plus_factor for row in rows], ".2f"),
        (with_unit(_("Latest 10-day VaR"), currency), [row.latest_var for row in rows], "money"),
        (with_unit(average, currency), [row.average_var for row in rows], "money"),
        (with_unit(_("Capital"), currency), [row.amount for row in rows], "money"),
        (_("Departures from the rule"), [text or _("None found") for text in departures]),
    )
