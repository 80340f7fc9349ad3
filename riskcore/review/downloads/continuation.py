"""A downloaded series and its latest days as one history, although the source may have adjusted it anew."""

from dataclasses import replace

import numpy as np
import pandas as pd

from riskcore.market.closes import SAME_SCALE
from riskcore.market.series import SeriesKind
from riskcore.sources.quotes import Quotes
from riskcore.text import Note, note, warning

# Yahoo's adjusted prices differ in their seventh digit from one request to the next.
NOISE = 1e-5
# The scale is read from the first few shared dates, so that one corrected price does not set it.
DATES_FOR_SCALE = 3


def continued(old: Quotes, new: Quotes) -> Quotes | None:
    """`old` up to the first date of `new`, on the scale of `new`, and then `new`. None if they share no date.

    It is `old` itself if there is nothing new. Its `notes` say what changed in the past.
    """
    if old.values.index.intersection(new.values.index).empty:
        return None
    may_rescale = old.kind is SeriesKind.PRICE
    values, scale, _revised = _spliced(old.values, new.values, may_rescale)
    closes, split, revised = _spliced(_closes(old), _closes(new), may_rescale)
    if values.equals(old.values) and closes.equals(_closes(old)):
        return old
    notes: list[Note] = list(new.notes)
    if split != 1 and old.currency == new.currency:
        notes.append(
            warning(
                "The past closes of {name} are now {scale:percent} of what they were, as after a split. Its whole "
                "history was rescaled. Check that its quantity is in the new shares.",
                name=old.name,
                scale=split,
            )
        )
    elif scale != 1:
        notes.append(note("The history of {name} was adjusted anew, as after a dividend.", name=old.name))
    if len(revised):
        notes.append(warning("The source has revised {name} on {dates}.", name=old.name, dates=list(revised)))
    return replace(
        old, values=values, closes=closes, currency=new.currency, fetched=new.fetched, notes=tuple(notes)
    )


def is_same_series(own: pd.Series, new: Quotes) -> bool:
    """Whether a download agrees with the user's own series on the dates that they share.

    Prices may be rounded differently. An official rate must be the same, or it is another fixing or, like a
    TRM on its legal dates, a day out.
    """
    within = SAME_SCALE if new.source == "yahoo" else NOISE
    gaps = ((theirs / own - 1).abs().dropna() for theirs in (new.values, _closes(new)))
    return any(len(gap) >= DATES_FOR_SCALE and gap.median() < within for gap in gaps)


def _closes(series: Quotes) -> pd.Series:
    return series.values if series.closes is None else series.closes.reindex(series.values.index).dropna()


def _spliced(old: pd.Series, new: pd.Series, may_rescale: bool) -> tuple[pd.Series, float, pd.Index]:
    """The joined values, the factor that the old ones were multiplied by, and the dates that differ even so."""
    shared, scale = old.index.intersection(new.index), 1.0
    ratios = (new[shared] / old[shared]).to_numpy()[:DATES_FOR_SCALE]
    if may_rescale and len(ratios) and np.isfinite(ratios).all() and (middle := float(np.median(ratios))) > 0:
        is_steady = np.isclose(ratios, middle, SAME_SCALE, 0).mean() > 0.5
        scale = middle if is_steady and abs(middle - 1) > NOISE else 1.0
    is_same = np.isclose(old[shared] * scale, new[shared], NOISE, 0)
    fresh = new.drop(shared[is_same]) if scale == 1 else new
    return fresh.combine_first(old * scale), scale, shared[~is_same]
