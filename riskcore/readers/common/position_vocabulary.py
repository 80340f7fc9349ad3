"""The headings and words of a positions file, gathered from where columns and instruments declare them."""

from collections.abc import Mapping

from riskcore.instruments import INSTRUMENTS
from riskcore.instruments.position import COLUMNS
from riskcore.market.guessing.words import fold

# Not a field of a position: the reader turns it into the sign of the size.
_SIDE_HEADINGS = "lado, sentido, direction, long short, compra venta"
_SIDES = {"long": "l, buy, b, largo, larga, compra", "short": "s, sell, corto, corta, venta"}


def _spellings(synonyms: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    listed = {name: filter(None, [fold(name), *words.split(", ")]) for name, words in synonyms.items()}
    return {word: (name, rank) for name, words in listed.items() for rank, word in enumerate(words)}


def headings() -> dict[str, tuple[str, int]]:
    """By folded heading, the column that it means and how surely: 0 for the column's own name."""
    return _spellings({name: column.headings for name, column in COLUMNS.items()} | {"side": _SIDE_HEADINGS})


def words(column: str) -> dict[str, str]:
    """By folded word, the value that it stands for in a column."""
    of_instruments = {
        "type": {name: kind.synonyms for name, kind in INSTRUMENTS.items()},
        "convention": {name: own for kind in INSTRUMENTS.values() for name, own in kind.conventions.items()},
    }
    synonyms = _SIDES if column == "side" else of_instruments.get(column, COLUMNS[column].words)
    return {word: value for word, (value, _rank) in _spellings(synonyms).items()}
