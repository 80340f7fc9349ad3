"""A review in plain sentences. `**` marks are Markdown's bold; `plain` removes them."""

import math

from riskcore.backtest.traffic_light import ZONE_LABELS
from riskcore.market.filling import NOTABLE_SHARE
from riskcore.present.common.filled import with_filled_share
from riskcore.present.common.sentences import about, amount, method_name
from riskcore.review.daily import Figures
from riskcore.review.limits import MEASURES, Limit, worst_first
from riskcore.review.track_record import TrackRecord
from riskcore.review.var_explain import VarExplain
from riskcore.text import Message, formats, message, plural
from riskcore.text.messages import written

TIMELINE_CAPTION = message(
    "Each date has its VaR and the P&L that followed. Losses point down; one that crosses the VaR is an exception."
)
_CAUSES = {
    "trades": message("trades"),
    "levels": message("market levels"),
    "volatility": message("volatility and correlation"),
    "time": message("the passing of time"),
    "revisions": message("revised past prices"),
    "settings": message("a change of settings or method"),
    "model": message("this release's model"),
}


def summary(review: Figures) -> list[Message]:
    """One sentence for each of the review's four questions, and one more if a limit went unchecked."""
    limits = [limits_sentence(review)]
    if review.unchecked and (review.status != "unchecked" or review.possible_breach):
        limits.append(unchecked_sentence(review))
    return [loss_sentence(review), *limits, change_sentence(review), trust_sentence(review)]


def signed(value: float, like: float) -> str:
    """A change with its sign, and the decimals that suit `like`: +1,234.56."""
    text = amount(value, "", like)
    return f"+{text}" if value > 0 and text.strip("0.,") else text


def loss_sentence(review: Figures) -> Message:
    """The VaR in words."""
    facts = {
        "confidence": review.settings.confidence,
        "horizon": review.horizon,
        "var": about(review.var, review.currency),
    }
    if review.coverage:
        return message(
            "For the lines that could be priced, the VaR at {confidence:level} confidence over {horizon} is **{var}**.",
            **facts,
        )
    if review.var <= 0:
        return message("With {confidence:level} confidence, we **lose nothing** over {horizon}.", **facts)
    return message(
        "With {confidence:level} confidence, we lose no more than **{var}** over {horizon}.", **facts
    )


def exact_sentence(review: Figures) -> Message:
    """The VaR and ES before the summary's rounding."""
    var, es = (amount(one, review.currency, review.es) for one in (review.var, review.es))
    return message("Unrounded, the VaR is {var} and the ES {es}.", var=var, es=es)


def limit_name(limit: Limit, review: Figures) -> str:
    """A limit's label: its book or tag, with the measure and terms where they are not those of the review's VaR."""
    details = [] if limit.measure == "var" else [str(MEASURES[limit.measure])]
    if not limit.has_terms_of(review.settings):
        details += [formats.level(limit.confidence), str(review.frequency.span(limit.horizon))]
    name = written(limit.scope)
    return f"{name} ({', '.join(details)})" if details else name


def limit_share(share: float) -> str:
    """A utilisation rounded down, so that 79.5% is not the 80% of a warning; with decimals near a breach."""
    decimals = 2 if 0.995 < share < 1.01 and share != 1 else 0
    steps = 10 ** (decimals + 2)
    return formats.percent(
        math.floor(round(share * steps, 6)) / steps if math.isfinite(share) else share, decimals
    )


def unchecked_sentence(review: Figures) -> Message:
    """The limits that could not be checked, by name."""
    return plural(
        "**{count} limit was not checked**: {names}.",
        "**{count} limits were not checked**: {names}.",
        len(review.unchecked),
        names=[limit_name(use.limit, review) for use in review.unchecked],
    )


def limits_sentence(review: Figures) -> Message:
    """The state of the worst limit."""
    if not review.limits:
        return message("No limits are set.")
    worst = worst_first(review.limits)[0]
    count = sum(use.status == worst.status for use in review.limits)
    facts = {"name": limit_name(worst.limit, review), "share": limit_share(worst.share)}
    if worst.status == "breach" and review.breach_since:
        return plural(
            "**A limit is breached**: {name}, at {share}, in breach since {since}.",
            "**{count} limits are breached**, the worst being {name}, at {share}, in breach since {since}.",
            count,
            since=review.breach_since,
            **facts,
        )
    if worst.status == "breach":
        return plural(
            "**A limit is breached**: {name}, at {share}.",
            "**{count} limits are breached**, the worst being {name}, at {share}.",
            count,
            **facts,
        )
    if review.possible_breach:
        return message("**A limit may be breached**: see the warning.")
    if worst.status == "warning" and worst.limit.book:
        return message("The book **{name} is near its limit**, at {share}.", **facts)
    if worst.status == "warning":
        return message("**{name} is near its limit**, at {share}.", **facts)
    if worst.status == "unchecked":
        return unchecked_sentence(review)
    return message("We are **inside every limit**.")


def largest_limit(review: Figures) -> float:
    """The amount whose decimals the limits share."""
    return max((use.allowed for use in review.limits if math.isfinite(use.allowed)), default=0.0)


def room_sentence(review: Figures) -> Message | None:
    """The headroom under the most used limit, or the excess over it, in money."""
    use = next((use for use in worst_first(review.limits) if use.used is not None), None)
    if use is None or use.used is None:
        return None
    facts = {
        "name": limit_name(use.limit, review),
        "amount": amount(abs(use.allowed - use.used), review.currency, largest_limit(review)),
    }
    if use.status == "breach":
        return message("{name} is over its limit by {amount}.", **facts)
    return message("{name} has {amount} of room left.", **facts)


def change_sentence(review: Figures) -> Message:
    """How far the VaR moved, and the main cause."""
    if (change := review.change) is None:
        return message("There is no earlier VaR to compare with.")
    facts = {
        "amount": about(abs(change.total), review.currency),
        "since": change.since,
        "cause": _CAUSES[change.main_part],
    }
    if not amount(change.total, "", review.var).strip("−0.,"):
        return message("The VaR is unchanged since {since}.", since=change.since)
    if change.since == review.as_of and change.total > 0:
        return message(
            "The VaR **rose {amount}** since the day's first revision, mainly from {cause}.", **facts
        )
    if change.since == review.as_of:
        return message(
            "The VaR **fell {amount}** since the day's first revision, mainly from {cause}.", **facts
        )
    if change.total > 0:
        return message("The VaR **rose {amount}** since {since}, mainly from {cause}.", **facts)
    return message("The VaR **fell {amount}** since {since}, mainly from {cause}.", **facts)


def behind_sentence(change: VarExplain, currency: str) -> Message | None:
    """The main trade, or else the positions whose component VaR moved most the way that the VaR went."""
    part = change.main_part
    if part == "trades" and change.trades:
        trade = change.trades[0]
        facts = {"name": trade.label, "amount": amount(abs(trade.value), currency, change.after)}
        if trade.after > trade.before:
            return message("Main trade: bought {name} for {amount}.", **facts)
        return message("Main trade: sold {name} for {amount}.", **facts)
    moves = [(one.label, one.after - one.before) for one in change.positions if one.label is not None]
    along = sorted((one for one in moves if one[1] * change.total > 0), key=lambda one: -abs(one[1]))
    along = [one for one in along if amount(one[1], "", change.after).strip("−0.,")]
    if not (along and change.parts[part]):
        return None
    return message(
        "Positions behind it: {names}.",
        names=[f"{written(label)} ({signed(move, change.after)})" for label, move in along[:2]],
    )


def comparison_sentence(change: VarExplain, currency: str) -> Message:
    """Which earlier VaR the change is measured from: a stored one, or one reconstructed."""
    facts = {"since": change.since, "var": amount(change.before, currency, change.after)}
    if change.is_stored:
        return message("Against the review of {since}, when the VaR was {var}.", **facts)
    return message("Against {since}, reconstructed with today's positions.", **facts)


def trust_sentence(review: Figures) -> Message:
    """The gravest doubt about the VaR, or that there is none."""
    track, count = review.track, len(review.warnings)
    if track is None:
        return message("There is too little history to test it.")
    if track.last_is_exception:
        return message("**The latest loss exceeded the VaR** that preceded it.")
    if track.zone != "green":
        return plural(
            "**{zone} light**: {count} exception in the last {span}, where {expected:.1f} were expected.",
            "**{zone} light**: {count} exceptions in the last {span}, where {expected:.1f} were expected.",
            track.exceptions,
            **_light(review, track),
        )
    if track.verdict not in ("trusted", "unproven"):
        return message("The exceptions are not too many, but **the backtest raises a doubt**.")
    if review.statement and not review.statement.agrees:
        return message("The VaR has held, but **our values do not agree with the statement's**.")
    if review.coverage:
        return message("The VaR has held, but **part of the book is left out**.")
    if review.filled_share > NOTABLE_SHARE:
        return message(
            "The VaR has held, but **{share:.0%} of the risk rests on filled-in data**.",
            share=review.filled_share,
        )
    if count:
        return plural(
            "The VaR has held, but **{count} warning** needs a look.",
            "The VaR has held, but **{count} warnings** need a look.",
            count,
        )
    if track.verdict == "unproven":
        return message("**The record is too short** to prove the model.")
    return message("The VaR has held, and the data raises no warning.")


def statement_sentence(review: Figures) -> Message | None:
    """Whether our values agree with the statement's; None if the positions state none."""
    if (check := review.statement) is None:
        return None
    totals = {
        "ours": amount(check.value, review.currency),
        "stated": amount(check.stated_value, "", check.value),
    }
    if check.differing:
        return plural(
            "Does not agree with the statement in {count} line: {names}.",
            "Does not agree with the statement in {count} lines: {names}.",
            len(check.differing),
            names=list(check.differing),
        )
    if not check.agrees:
        return message("Does not agree with the statement: {ours} against its {stated}.", **totals)
    if not (check.value or check.stated_value):
        return message("Agrees with the statement's prices.")
    # Lines with a proxy, or that state nothing, are in the portfolio's value and not in these totals.
    return plural(
        "Agrees with the statement in the {count} line compared: {ours} against its {stated}.",
        "Agrees with the statement in the {count} lines compared: {ours} against its {stated}.",
        check.compared,
        **totals,
    )


def latest_pnl_sentence(review: Figures) -> Message | None:
    """The latest period's P&L against the VaR made before it; None without a backtest."""
    if (track := review.track) is None:
        return None
    facts = {
        "date": track.last_ends,
        "pnl": amount(abs(track.last_pnl), review.currency, track.last_var),
        "var": amount(track.last_var, "", track.last_pnl),
    }
    if track.last_is_exception:
        return message("{date}: a loss of {pnl}, beyond the VaR of {var} before it.", **facts)
    if track.last_pnl < 0:
        return message("{date}: a loss of {pnl}, within the VaR of {var} before it.", **facts)
    return message("{date}: a gain of {pnl}, against a VaR of {var} before it.", **facts)


def light_sentence(review: Figures) -> Message | None:
    """The traffic light, with the exceptions seen and expected; None without a backtest."""
    if (track := review.track) is None:
        return None
    return plural(
        "{zone} light: {count} exception in {span}, with {expected:.1f} expected.",
        "{zone} light: {count} exceptions in {span}, with {expected:.1f} expected.",
        track.exceptions,
        **_light(review, track),
    )


def _light(review: Figures, track: TrackRecord) -> dict[str, object]:
    return {
        "zone": ZONE_LABELS[track.zone],
        "span": review.frequency.span(track.observations * review.settings.horizon),
        "expected": track.observations * (1 - review.settings.confidence),
    }


def record_sentence(review: Figures, track: TrackRecord) -> Message:
    """The exceptions seen and expected, without a colour that could be read as a second verdict."""
    return message(
        "Losses beyond the VaR: {count} in {span}, with {expected:.1f} expected.",
        count=track.exceptions,
        **_light(review, track),
    )


def history_sentence(review: Figures) -> Message:
    """How much of the history comes from stored runs, and how much is reconstructed."""
    track = review.track
    if review.earlier_runs and not (track and track.stored):
        return message("The history is reconstructed from the positions of the stored runs.")
    if track is None or not track.stored:
        return message("The history is reconstructed: today's positions on past dates.")
    if track.stored == track.observations:
        return message("The history comes from stored runs.")
    return message(
        "Periods from stored runs: {stored} of {count}; the rest are reconstructed.",
        stored=track.stored,
        count=track.observations,
    )


def basis_sentence(review: Figures) -> Message:
    """The review's date, the portfolio's value and the method."""
    text = message(
        "As of {as_of}. Value {value}. Method: {method}.",
        as_of=review.as_of,
        value=amount(review.value, review.currency),
        method=method_name(review.method),
    )
    return with_filled_share(text, review.filled_share)


def trend_sentence(review: Figures) -> Message | None:
    """The range of the latest VaRs; None if there are fewer than three."""
    if len(review.trend) < 3:
        return None
    return message(
        "The last {count} VaRs, between {lowest} and {highest}.",
        count=len(review.trend),
        lowest=amount(min(review.trend), "", max(*review.trend, review.es)),
        highest=amount(max(review.trend), review.currency, review.es),
    )
