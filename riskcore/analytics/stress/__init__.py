"""Today's portfolio under large moves, by full revaluation. See `docs/methodology/stress.md`."""

from riskcore.analytics.stress.outcome import StressOutcome
from riskcore.analytics.stress.scenario import Scenario, Shock, dump_scenarios, load_scenarios
from riskcore.analytics.stress.standard import StressTest, run_scenario, standard_stress

__all__ = [
    "Scenario",
    "Shock",
    "StressOutcome",
    "StressTest",
    "dump_scenarios",
    "load_scenarios",
    "run_scenario",
    "standard_stress",
]
