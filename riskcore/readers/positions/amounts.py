"""Give each line of a statement its currency, its multiplier and the one size that rules."""

from dataclasses import replace

from riskcore.instruments.position import SIZES, Position
from riskcore.market.currencies import HUNDREDTHS, currency_code, main_unit
from riskcore.readers.positions.columns import ColumnLayout
from riskcore.readers.positions.phrases import currency_in, currency_named
from riskcore.readers.positions.rows import EMPTY, UNSIZED, Line, held
from riskcore.readers.positions.securities import is_near, value_ratio, worth
from riskcore.text import note, warning

USUAL_CONTRACT = 100.0
_CONTRACT_SIZES = (1, 5, 10, 20, 25, 50, 100, 250, 500, 1000)
# Prices and values are rounded, and may be of different moments.
_SAME_CURRENCY = 0.01


def settle_amounts(lines: list[Line], layout: ColumnLayout, account: str | None) -> str | None:
    """Settle every line of a table, and return the one currency of its values, if it tells."""
    lines = held(lines)
    priced = [line for line in lines if line.position.price is not None]
    for line in lines:
        line.position = _with_currencies(line)
    common = _common_currency(lines)
    is_common = common is not None or _weights_follow_values(lines)
    for line in lines:
        line.position = _with_value_currency(line.position, common, is_common, account)
    if converted := [line.position.label for line in priced if line.position.price is None]:
        grid = layout.table.grid
        grid.notes.append(
            note(
                "{file}: the prices of these are not in their own currency, so only their values are "
                "compared with ours: {positions}.",
                file=grid.name,
                positions=converted,
            )
        )
    _give_multipliers(lines, layout)
    for line in lines:
        is_sized = line.position.quantity is not None or bool(line.cells.keys() & SIZES)
        row = line.position = _sized(line.position)
        if not (layout.is_plain or line.chosen or row.quantity or row.value or row.amount or row.weight):
            line.left_out = EMPTY if is_sized else UNSIZED
    return common


def _main(code: str | None) -> str | None:
    return code and main_unit(currency_code(code) or code)[0]


def _told(line: Line, name: str) -> str | None:
    return currency_in(line.cells.get(name, "")) or currency_in(line.layout.heading(name))


def _with_currencies(line: Line) -> Position:
    row = line.position
    own = row.currency and (currency_named(row.currency) or row.currency)
    priced = _told(line, "price") if row.type != "cash" else None
    if priced and (own is None or _main(own) == _main(priced)):
        own = priced
    elif priced:
        # The price has been converted, so it cannot be compared with the series.
        row = replace(row, price=None)
    own = own or (_told(line, "amount") if row.amount is not None else None)
    valued = row.value_currency and (currency_named(row.value_currency) or row.value_currency)
    return replace(row, currency=own, value_currency=_told(line, "value") or valued)


def _at_face(row: Position, value: float | None) -> bool:
    """Whether a value is plainly quantity × price, and so in the currency of the price."""
    ratio = value_ratio(row, value)
    scales = (
        (0.01,)
        if row.face
        else (row.multiplier or 1, 0.01)
        if _main(row.currency) == "GBP"
        else (row.multiplier or 1,)
    )
    return any(is_near(ratio, scale, _SAME_CURRENCY) for scale in scales)


def _common_currency(lines: list[Line]) -> str | None:
    rows = [line.position for line in lines if line.position.value is not None]
    if told := {row.value_currency for row in rows if row.value_currency}:
        return told.pop() if len(told) == 1 else None
    priced = [row for row in rows if row.currency and row.type == "asset" and value_ratio(row, row.value)]
    agreeing = {_main(row.currency) for row in priced if _at_face(row, row.value)}
    # Where only one currency's lines multiply out, the others have been converted into it.
    return agreeing.pop() if len(agreeing) == 1 and not _is_local(lines, priced) else None


def _is_local(lines: list[Line], priced: list[Position]) -> bool:
    """With every share in one currency and cash in another, nothing shows that values are converted."""
    currencies = {_main(line.position.currency) for line in lines if line.position.currency}
    return len({_main(row.currency) for row in priced}) == 1 and len(currencies) > 1


def _weights_follow_values(lines: list[Line]) -> bool:
    """Whether values of several currencies are in proportion to their weights, and so all in one."""
    largest: dict[str | None, Position] = {}
    for row in sorted((line.position for line in lines), key=lambda row: abs(row.weight or 0)):
        if row.currency and row.value and row.weight and abs(row.weight) > 0.002:
            largest[_main(row.currency)] = row
    totals = [(row.value or 0) / (row.weight or 1) for row in largest.values()]
    return len(totals) > 1 and all(is_near(total, totals[0], 0.03) for total in totals)


def _with_value_currency(row: Position, common: str | None, is_common: bool, account: str | None) -> Position:
    own, valued = row.currency, row.value_currency or common
    ratio = value_ratio(row, worth(row))
    if row.type == "asset" and is_near(ratio, 0.01) and row.multiplier is None:
        hundredth = {"GBP": "GBp", "ZAR": "ZAc", "ILS": "ILA"}.get(own or valued or "")
        own = hundredth or own
    if (
        own is None
        and row.amount is None
        and (row.type != "asset" or ratio is None or _at_face(row, row.value))
    ):
        # Only a price that multiplies out says that the holding is in the account's currency.
        own = valued if row.type == "cash" or ratio is not None else None
    if row.type == "cash":
        own = own or valued or account
    if own and row.amount is None and is_common and _main(own) != valued and _at_face(row, row.value):
        row = replace(row, price=None)
    elif valued is None and not is_common and (_at_face(row, row.value) or row.type == "cash"):
        valued = _main(own)
    return replace(row, currency=own, value_currency=valued)


def _give_multipliers(lines: list[Line], layout: ColumnLayout) -> None:
    assumed, single = [], []
    for line in lines:
        row = line.position
        is_comparable = row.amount is not None or row.value_currency in (None, _main(row.currency))
        ratio = value_ratio(row, line.notional or worth(row)) if is_comparable else None
        if row.type == "option" and row.multiplier is None:
            ratio = value_ratio(row, worth(row)) if is_comparable else None
            size = next((float(size) for size in _CONTRACT_SIZES if is_near(ratio, size, 0.05)), None)
            assumed += [row.label] * (size is None)
            single += [row.label] * (size == 1)
            row = replace(row, multiplier=size or USUAL_CONTRACT)
        elif row.type == "future":
            # A future's value may be its exposure, or only the day's gain.
            size = float(f"{ratio:.3g}") if ratio and ratio >= 1 else None
            is_round = (
                size is not None
                and is_near(ratio, size, 0.0005)
                and (line.notional or size == float(f"{size:.2g}"))
            )
            row = replace(
                row, multiplier=row.multiplier or (size if is_round else None), value=None, amount=None
            )
        elif row.multiplier == 1:
            row = replace(row, multiplier=None)
        line.position = row
    grid = layout.table.grid
    if assumed:
        grid.notes.append(
            note(
                "{file} gives no size for these contracts, so each is taken as 100 units: {positions}.",
                file=grid.name,
                positions=list(dict.fromkeys(assumed)),
            )
        )
    if single:
        grid.notes.append(
            warning(
                "{file}: these options are valued at quantity × price, so each is taken as one unit. If they are "
                "contracts, give their multiplier: {positions}.",
                file=grid.name,
                positions=list(dict.fromkeys(single)),
            )
        )


def _sized(row: Position) -> Position:
    """The quantity rules, then the value, then the weight. A value beside a quantity becomes a check."""
    valued, bare = row.value_currency, replace(row, value=None, amount=None, weight=None, value_currency=None)
    if row.type == "cash" and row.amount is not None:
        return replace(bare, quantity=row.amount)
    if row.type == "cash" and row.value is not None and valued in (None, row.currency) and not row.series:
        return replace(bare, quantity=row.value)
    if row.quantity is not None and (row.quantity or not worth(row)):
        # Some statements give a short position's sign only to its value, and others only to its quantity.
        value = worth(row) if row.value is None else row.value
        sign = -1 if row.quantity < 0 or ((value or 0) < 0 and (row.price or 0) >= 0) else 1
        # A swap's value is a gain or a loss, whichever leg it pays.
        is_swap = row.type == "swap" and row.coupon is not None
        stated = value if is_swap or value is None else sign * abs(value)
        code = valued if row.value is not None else _main(row.currency) if _is_whole(row) else row.currency
        return replace(
            bare,
            quantity=row.quantity if is_swap else sign * abs(row.quantity),
            stated_value=row.stated_value if stated is None else stated,
            value_currency=code if value is not None or row.stated_value is not None else None,
        )
    bare = replace(bare, quantity=None)
    if row.amount is not None and (row.currency or row.value is None):
        return replace(bare, amount=row.amount) if row.currency else replace(bare, value=row.amount)
    if row.value is not None and valued and row.currency in (None, valued):
        return replace(bare, amount=row.value, currency=valued)
    return replace(bare, value=row.value) if row.value is not None else replace(bare, weight=row.weight)


def _is_whole(row: Position) -> bool:
    """A local value beside a price in pence may be in pounds."""
    return currency_code(row.currency) in HUNDREDTHS and is_near(value_ratio(row, row.amount), 0.01)
