"""One file a type of instrument, and the table of them."""

from riskcore.instruments.asset import Asset, Cash
from riskcore.instruments.base import Instrument

INSTRUMENTS: dict[str, type[Instrument]] = {
    "asset": Asset,
    "cash": Cash,
}
