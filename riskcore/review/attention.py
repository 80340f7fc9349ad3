"""What in a review needs someone's attention."""

from datetime import date

from riskcore.review.daily import Figures, is_stale
from riskcore.text import message

# From the most urgent. A review that is missing hides any breach, so it ranks with one.
CONCERNS = {
    "breach": message("A limit is breached"),
    "stale": message("No review of the latest close"),
    "possible-breach": message("A limit may be breached"),
    "unchecked": message("A limit was not checked"),
    "untrusted": message("The model fails its backtest"),
    "exception": message("The latest loss exceeded the VaR"),
    "overshootings": message("Overshootings are to be reported"),
    "data": message("The data needs a look"),
    "warning": message("Close to a limit"),
}


def concerns(review: Figures, today: date) -> tuple[str, ...]:
    """The keys of CONCERNS that apply to a review on the date `today`, the most urgent first."""
    applies = {
        "breach": review.status == "breach",
        "stale": is_stale(review.as_of, review.frequency, today),
        "possible-breach": review.possible_breach is not None and review.status != "breach",
        "unchecked": bool(review.unchecked),
        "untrusted": review.trust_level == "red",
        "exception": bool(review.track and review.track.last_is_exception),
        "overshootings": bool(review.fund and review.fund.is_to_be_reported),
        "data": bool(
            (review.as_of - today).days > 1
            or review.coverage
            or (review.statement and not review.statement.agrees)
        ),
        "warning": review.status == "warning",
    }
    return tuple(key for key in CONCERNS if applies[key])
