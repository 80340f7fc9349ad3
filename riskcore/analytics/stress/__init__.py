"""Today's portfolio under large moves, by full revaluation. `docs/stress.md` has the formulas."""

from riskcore.analytics.stress.battery import StressTest, run_scenario, standard_stress
from riskcore.analytics.stress.outcome import Outcome
from riskcore.analytics.stress.scenario import Scenario, Shock, dump_scenarios, load_scenarios

__all__ = [
    "Outcome",
    "Scenario",
    "Shock",
    "StressTest",
    "dump_scenarios",
    "load_scenarios",
    "run_scenario",
    "standard_stress",
]
