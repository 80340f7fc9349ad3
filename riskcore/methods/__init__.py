"""One file a method, and the table of them."""

from collections.abc import Iterable

from riskcore.engine.method import Method
from riskcore.errors import InputError, nearest_names
from riskcore.methods import (
    age_weighted,
    bootstrap,
    cornish_fisher,
    delta_gamma,
    delta_normal,
    extreme_value,
    filtered_historical,
    historical,
    monte_carlo,
    monte_carlo_t,
    recommended,
    student_t,
)

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        recommended.METHOD,
        delta_normal.METHOD,
        historical.METHOD,
        monte_carlo.METHOD,
        filtered_historical.EWMA_METHOD,
        filtered_historical.GARCH_METHOD,
        age_weighted.METHOD,
        bootstrap.METHOD,
        student_t.METHOD,
        monte_carlo_t.METHOD,
        cornish_fisher.METHOD,
        extreme_value.METHOD,
        delta_gamma.METHOD,
    )
}

# Shown unless others are asked for. The first is the headline figure.
DEFAULT_METHODS = ("recommended", "delta-normal", "historical", "monte-carlo")


def find_methods(names: str | Iterable[str] | None) -> list[Method]:
    """The methods of these names, each once; the default ones for None."""
    chosen = list(dict.fromkeys([names] if isinstance(names, str) else names or DEFAULT_METHODS))
    for name in chosen:
        if name not in METHODS:
            raise InputError(
                "There is no method named “{name}”. Nearest names: {nearest}.",
                name=name,
                nearest=nearest_names(name, METHODS),
            )
    return [METHODS[name] for name in chosen]
