"""Files as vendors and spreadsheets write them: bytes → grids of cells → series, positions and P&L."""

from riskcore.readers.common.options import OPTION_CHOICES, AmbiguityError, ReadOptions, Upload
from riskcore.readers.pnl import read_pnl
from riskcore.readers.positions import read_positions, understand_positions
from riskcore.readers.positions.reading import PositionsReading, ReadingChoices
from riskcore.readers.prices import read_market, read_upload
from riskcore.readers.series.merge import merge
from riskcore.readers.series.read_result import Reading

__all__ = [
    "OPTION_CHOICES",
    "AmbiguityError",
    "PositionsReading",
    "ReadOptions",
    "Reading",
    "ReadingChoices",
    "Upload",
    "merge",
    "read_market",
    "read_pnl",
    "read_positions",
    "read_upload",
    "understand_positions",
]
