"""One file a type of instrument, and the table of them."""

from riskcore.instruments.asset import Asset, Cash
from riskcore.instruments.base import Instrument
from riskcore.instruments.bill import Bill
from riskcore.instruments.bond import Bond
from riskcore.instruments.floater import Floater
from riskcore.instruments.forward import Forward
from riskcore.instruments.future import Future
from riskcore.instruments.option import Option
from riskcore.instruments.swap import Swap

INSTRUMENTS: dict[str, type[Instrument]] = {
    "asset": Asset,
    "cash": Cash,
    "bill": Bill,
    "bond": Bond,
    "floater": Floater,
    "swap": Swap,
    "option": Option,
    "forward": Forward,
    "future": Future,
}
