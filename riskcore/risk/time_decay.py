"""What a result must say about time: that it was left out where it matters, or how it was allowed for."""

from collections.abc import Callable, Iterator

import numpy as np

from riskcore.engine.inputs import ForecastInputs
from riskcore.errors import InputError
from riskcore.text import Note, warning

# Time decay is material where it changes the VaR by more than this share.
MATERIAL = 0.1


def time_decay_notes(
    inputs: ForecastInputs, var: float, var_of: Callable[[ForecastInputs], float]
) -> Iterator[Note]:
    """The warnings for a VaR of `var`. `var_of` computes the same method's on other inputs."""
    valuation, aged = inputs.holdings.valuation, inputs.change(time_decay=True)
    if not aged.ageing_days:
        return
    held = [(row, one) for row, one in enumerate(valuation.instruments) if inputs.holdings.quantities[row]]
    settled = {row: one for row, one in held if one.days_to_settlement < aged.ageing_days}
    if inputs.settings.time_decay:
        last: dict[str, float] = {}
        for row, one in held:
            for name, _power in (
                *(one.underlying.price.powers if one.underlying else ()),
                *valuation.fx[row].powers,
            ):
                last[name] = max(last.get(name, 0.0), min(one.days_to_settlement, aged.ageing_days))
        if outlived := [
            valuation.portfolio.labels[row]
            for row, one in settled.items()
            if one.underlying
            and any(last[name] > one.days_to_settlement for name, _power in one.underlying.price.powers)
        ]:
            yield warning(
                "Settled within the horizon, before other positions on the same underlying: {labels}. If that "
                "ends a hedge, the risk of the days after it is understated. Compare with the VaR without them.",
                labels=outlived,
            )
        return
    # An option's decay comes with a change in its curvature, so options count even where their decays cancel.
    of_options = np.abs(aged.decay[[one.has_optionality for one in valuation.instruments]]).sum()
    if not settled and abs(aged.decay.sum()) + of_options <= MATERIAL / 2 * abs(var):
        return
    try:
        with_decay = var_of(aged)
    except InputError:
        return
    if abs(with_decay - var) > MATERIAL * max(abs(var), abs(with_decay)):
        yield warning(
            "The VaR of {var:money} takes the horizon's changes as if they came at once. With time decay, under "
            "which options decay and bonds accrue, it is {aged:money}. Turn on “Time decay” (--time-decay) "
            "to use that figure.",
            var=var,
            aged=with_decay,
        )
