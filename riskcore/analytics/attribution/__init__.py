"""Where the risk comes from, and what a trade would do to it. See `docs/methodology/attribution.md`."""

from riskcore.analytics.attribution.euler import Components, components
from riskcore.analytics.attribution.incremental import best_hedges, incremental
from riskcore.analytics.attribution.trades import ProposedTrade, WhatIf, what_if

__all__ = ["Components", "ProposedTrade", "WhatIf", "best_hedges", "components", "incremental", "what_if"]
