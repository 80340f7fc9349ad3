"""The data services that prices are downloaded from, one file each. They share `Source` and give `Quotes`."""

from riskcore.sources.banxico import Banxico
from riskcore.sources.base import Source
from riskcore.sources.ecb import Ecb
from riskcore.sources.fred import Fred
from riskcore.sources.trm import Trm
from riskcore.sources.yahoo import Yahoo

SOURCES: dict[str, Source] = {source.key: source for source in (Yahoo(), Ecb(), Fred(), Banxico(), Trm())}
