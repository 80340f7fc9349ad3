"""What a download brought, as a table."""

from collections.abc import Sequence

from riskcore.present.common.table import Table
from riskcore.sources import SOURCES
from riskcore.sources.quotes import Quotes
from riskcore.text import _


def downloads_table(series: Sequence[Quotes]) -> Table:
    """One row a series, with the name that its source gives it, so that a wrong match shows."""
    return Table.of(
        (_("Series"), [one.name for one in series]),
        (_("Name"), [one.description for one in series]),
        (_("Source"), [str(SOURCES[one.source].label) for one in series]),
        (_("Currency"), [one.currency for one in series]),
        (_("From"), [one.first for one in series]),
        (_("To"), [one.last for one in series]),
    )
