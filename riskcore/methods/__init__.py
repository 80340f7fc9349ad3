"""One file a method, and the table of them."""

from collections.abc import Iterable

from riskcore.errors import InputError, nearest_names
from riskcore.methods import delta_normal, historical, monte_carlo, recommended
from riskcore.methods.base import Method

METHODS: dict[str, Method] = {
    module.METHOD.name: module.METHOD
    for module in (
        recommended,
        delta_normal,
        historical,
        monte_carlo,
    )
}

# Shown unless others are asked for. The first is the headline figure.
DEFAULT_METHODS = ("recommended", "delta-normal", "historical", "monte-carlo")


def find_methods(names: str | Iterable[str] | None) -> list[Method]:
    chosen = list(dict.fromkeys([names] if isinstance(names, str) else names or DEFAULT_METHODS))
    for name in chosen:
        if name not in METHODS:
            raise InputError(
                "There is no method named “{name}”. Nearest names: {nearest}.",
                name=name,
                nearest=nearest_names(name, METHODS),
            )
    return [METHODS[name] for name in chosen]
