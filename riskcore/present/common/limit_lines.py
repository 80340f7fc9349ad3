"""A limit's lines on a chart of P&L and VaR."""

import numpy as np

from riskcore.arrays import Floats
from riskcore.present.common import style
from riskcore.text import _, formats

# A line further out than this many times the largest figure would flatten the figures.
MAX_STRETCH = 2.5


def within_scale(line: style.Spec, figures: Floats, *, as_share: bool = False) -> style.Spec:
    """The line or, if it is far from all `figures`, only its legend entry, with its last level. A click draws it."""
    levels = np.abs(line["y"][np.isfinite(line["y"])])
    reach = np.abs(figures[np.isfinite(figures)]).max(initial=0)
    if not len(levels) or not reach or levels.min() <= MAX_STRETCH * reach:
        return line
    level = formats.percent(levels[-1]) if as_share else formats.money(levels[-1])
    name = _("{name}: {level}, off the scale", name=line["name"], level=level)
    return line | {"name": name, "visible": "legendonly"}
