"""What is said beside a figure or a preset that names a supervisor's rule."""

from collections.abc import Iterable, Sequence

from riskcore.backtest.basel_rules import Departure, es_departures, var_departures
from riskcore.backtest.capital import Capital
from riskcore.market.frequency import Frequency
from riskcore.methods import METHODS
from riskcore.settings import Settings
from riskcore.text import Message, Note, message, note, warning

CAPITAL_CAVEAT = note(
    "The Basel capital follows the 1996 formula alone, and is no claim of compliance. It leaves out specific "
    "risk and the stressed VaR of later rules, and does not check the rule's terms for options."
)
# By the key of a preset.
PRESET_CAVEATS = {
    "basel": message("It sets only the confidence and horizon, and is no claim of compliance."),
    "frtb": message(
        "It sets only the confidence and horizon, and is no claim of compliance. FRTB's ES is also calibrated "
        "to a year of stress and lengthened by liquidity horizons; this one is not."
    ),
}
PRESET_CAVEATS["colombia"] = PRESET_CAVEATS["basel"]
_PRESET_CHECKS = {"basel": var_departures, "frtb": es_departures}


def capital_warnings(capitals: Sequence[tuple[Message, Capital]]) -> list[Note]:
    """One warning for each departure from the 1996 rule, from each method's label and capital."""
    return [
        warning("Basel capital ({methods}): {departure}", methods=methods, departure=text)
        for methods, text in _grouped((label, capital.departures) for label, capital in capitals)
    ]


def preset_warning(
    preset: str, settings: Settings, window: int, frequency: Frequency
) -> tuple[Message, list[tuple[str, Message]]] | None:
    """Which methods miss the rule that a preset names, and each reason with its methods. None if none does."""
    if preset not in _PRESET_CHECKS:
        return None
    check = _PRESET_CHECKS[preset]
    found = [(method.label, check(name, settings, window, frequency)) for name, method in METHODS.items()]
    if not (reasons := _grouped(found)):
        return None
    if others := ", ".join(str(label) for label, departures in found if not departures):
        summary = message(
            "The recommended method and others depart from the rule. The checks here find no departure for: {methods}.",
            methods=others,
        )
        return summary, reasons
    return message("With these settings, every method departs from the rule."), reasons


def _grouped(found: Iterable[tuple[Message, Sequence[Departure]]]) -> list[tuple[str, Message]]:
    methods: dict[Message, list[str]] = {}
    for label, departures in found:
        for departure in departures:
            methods.setdefault(departure.text, []).append(str(label))
    return [(", ".join(labels), text) for text, labels in methods.items()]
