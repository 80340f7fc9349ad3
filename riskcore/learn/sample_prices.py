"""The real prices that lessons and worked examples share."""

from functools import cache

from riskcore.market.data import MarketData
from riskcore.readers import merge, read_upload
from riskcore.samples import SAMPLES

SHARES = ("ALFA-A", "CEMEX-B", "TELMEX-L")


@cache
def three_shares() -> MarketData:
    """The sample of daily prices of three Mexican shares in 2003."""
    return merge(reading for upload in SAMPLES["shares"].uploads() for reading in read_upload(upload))
