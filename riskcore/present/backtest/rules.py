"""What is said beside a figure or a preset that names a supervisor's rule."""

from collections.abc import Iterable, Sequence

from riskcore.backtest.basel_rules import Departure, es_departures, var_departures
from riskcore.backtest.capital import AVERAGED_DAYS, Capital, StressedVars
from riskcore.market.frequency import Frequency
from riskcore.methods import METHODS
from riskcore.present.common.sentences import amount, with_unit
from riskcore.present.common.table import Table
from riskcore.settings import Settings
from riskcore.text import Message, Note, _, message, note, warning

CAPITAL_CAVEAT = note(
    "The Basel capital is no claim of compliance. It leaves out specific risk and the incremental risk charge, "
    "and does not check the rule's terms for options. Its year of stress is only the worst in the history loaded."
)
NO_POSITIONS = message(
    "It needs the positions and their prices, and a VaR made elsewhere comes without them."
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


def unstressed_note(reason: Message) -> Note:
    """Why the capital has no second line."""
    return note("The charge for the stressed VaR is left out. {reason}", reason=reason)


def stressed_sentence(capital: Capital, stressed: StressedVars, currency: str = "") -> Message:
    """The capital's second line: the charge for the stressed VaR, and the sum of the two."""
    return message(
        "Stressed VaR (Basel 2.5) adds **{added}**, for a total of **{total}**. The year of stress runs from {start} "
        "to {end}.",
        added=amount(capital.stressed_amount(stressed), currency),
        total=amount(capital.total(stressed), currency),
        start=stressed.start,
        end=stressed.end,
    )


def stressed_table(
    capitals: Sequence[tuple[Message, Capital]], stressed: StressedVars, currency: str = ""
) -> Table:
    """Each method's charge for the stressed VaR, and its total. Only the multiplier differs in the first."""
    rows = [capital for _label, capital in capitals]
    columns = {
        _("Latest 10-day stressed VaR"): [stressed.latest_var] * len(rows),
        _("Mean of {count} days", count=AVERAGED_DAYS): [stressed.average_var] * len(rows),
        _("Stressed charge"): [row.stressed_amount(stressed) for row in rows],
        _("Total capital"): [row.total(stressed) for row in rows],
    }
    return Table.of(
        (_("Method"), [str(label) for label, _capital in capitals]),
        (_("Multiplier"), [row.multiplier for row in rows], ".2f"),
        *((with_unit(heading, currency), amounts, "money") for heading, amounts in columns.items()),
    )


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
