"""Interest-rate analytics: the curve, duration and DV01, cash-flow mapping and the repricing gap."""

from riskcore.analytics.rates.cash_flow_mapping import CashFlowMapping, Split, map_cash_flows
from riskcore.analytics.rates.duration import RateRisk, key_rate_dv01, rate_risk
from riskcore.analytics.rates.factor_tenors import factor_tenors, spread_factors
from riskcore.analytics.rates.gap import Band, Gap, bands_of, repricing_gap
from riskcore.analytics.rates.term_structure import term_structure

__all__ = [
    "Band",
    "CashFlowMapping",
    "Gap",
    "RateRisk",
    "Split",
    "bands_of",
    "factor_tenors",
    "key_rate_dv01",
    "map_cash_flows",
    "rate_risk",
    "repricing_gap",
    "spread_factors",
    "term_structure",
]
