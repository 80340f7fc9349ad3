"""Every choice behind a figure, with its default and its limits."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from numbers import Real
from typing import Any

from riskcore.errors import InputError, nearest_names
from riskcore.text import Message, message

DEFAULT_WINDOW = 500
DEFAULT_SCENARIOS = 16_384
DEFAULT_BACKTEST_SCENARIOS = 2_048

# The allowed values of each setting that is a choice, with their labels.
CHOICES: dict[str, dict[str, Message]] = {
    "covariance": {
        "ewma": message("EWMA"),
        "equal": message("Equal weights"),
        "ewma-centered": message("EWMA about its mean, unscaled"),
        "shrinkage": message("Equal weights, shrunk (Ledoit-Wolf)"),
    },
    "sampling": {"stratified": message("Stratified"), "plain": message("Plain pseudo-random")},
    "quantile": {"worst-k": message("The k-th worst"), "linear": message("Interpolated, as in Excel")},
    "revaluation": {"full": message("Full revaluation"), "linear": message("Sensitivities × changes")},
    "price_changes": {"log": message("Relative (log)"), "absolute": message("Absolute")},
    "rate_changes": {"absolute": message("Absolute"), "log": message("Relative (log)")},
    "horizon_rule": {
        "overlapping": message("Overlapping changes"),
        "square-root": message("Square root of time"),
    },
}


@dataclass(frozen=True)
class Range:
    label: Message
    lowest: float
    highest: float
    whole: bool = False
    optional: bool = False


RANGES = {
    "confidence": Range(message("Confidence"), 0.5, 0.99999),
    "horizon": Range(message("Horizon"), 1, 1_000, whole=True),
    "window": Range(message("Window"), 2, 50_000, whole=True, optional=True),
    "decay": Range(message("Decay factor λ"), 0.01, 0.99999),
    "age_decay": Range(message("Decay factor for age weights"), 0.5, 0.99999),
    "degrees_of_freedom": Range(message("Degrees of freedom"), 2.5, 1_000),
    "scenarios": Range(message("Scenarios"), 100, 5_000_000, whole=True, optional=True),
    "seed": Range(message("Seed"), 0, 2**32 - 1, whole=True),
    "normal_factor": Range(message("Normal factor F"), 0.01, 10, optional=True),
    "carry_forward": Range(message("Dates to carry a value forward"), 0, 260, whole=True),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a figure is computed. `docs/methods.md` gives the formula behind each choice.

    `horizon` and `window` count periods of the data. Without a `window`, the last 500 changes are used,
    or all there are. `normal_factor` replaces the exact normal quantile by a textbook's, such as 1.65.
    `degrees_of_freedom` belongs to the two Student's t methods, and `age_decay` to the age-weighted one.
    """

    confidence: float = 0.99
    horizon: int = 1
    window: int | None = None
    covariance: str = "ewma"
    decay: float = 0.94
    as_of: date | None = None
    scenarios: int | None = None
    seed: int = 1
    sampling: str = "stratified"
    quantile: str = "worst-k"
    revaluation: str = "full"
    price_changes: str = "log"
    rate_changes: str = "absolute"
    horizon_rule: str = "overlapping"
    include_mean: bool = False
    normal_factor: float | None = None
    carry_forward: int = 0
    degrees_of_freedom: float = 5
    age_decay: float = 0.99

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(problems)
        for name, allowed in RANGES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, int(value) if allowed.whole else float(value))
        object.__setattr__(self, "as_of", _date(self.as_of))

    def change(self, **changes: Any) -> "Settings":
        """A copy with some settings replaced."""
        known = [setting.name for setting in fields(self)]
        for name in changes.keys() - known:
            raise InputError(
                "There is no setting named “{name}”. Nearest names: {nearest}.",
                name=name,
                nearest=nearest_names(name, known),
            )
        return replace(self, **changes) if changes else self

    def _problems(self) -> Iterator[Message]:
        for name, allowed in RANGES.items():
            value = getattr(self, name)
            if value is None and allowed.optional:
                continue
            number = float(value) if isinstance(value, Real) else float("nan")
            facts = {
                "setting": allowed.label,
                "value": number if isinstance(value, Real) else str(value),
                "lowest": allowed.lowest,
            }
            if name == "confidence" and 50 <= number < 100:
                yield message(
                    "Confidence is a fraction: pass {fraction}, not {value}.",
                    fraction=f"{number / 100:g}",
                    value=f"{number:g}",
                )
            elif name == "confidence" and not allowed.lowest <= number <= allowed.highest:
                yield message(
                    "Confidence must be from {lowest:level} to {highest:level}.",
                    lowest=allowed.lowest,
                    highest=allowed.highest,
                )
            elif not allowed.lowest <= number <= allowed.highest:
                yield message(
                    "{setting} must be from {lowest} to {highest}, not {value}.",
                    **facts,
                    highest=allowed.highest,
                )
            elif allowed.whole and not number.is_integer():
                yield message("{setting} must be a whole number, not {value}.", **facts)
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                yield message(
                    "“{value}” is not a choice for {setting}. Use one of {choices}.",
                    value=str(getattr(self, name)),
                    setting=name,
                    choices=list(choices),
                )


def parse_confidence(value: str | float) -> float:
    """A confidence as people type it: 0.99, 99, 99% or 97,5."""
    text = str(value).strip()
    try:
        number = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        raise InputError("“{text}” is not a confidence. Write it as 99, 99% or 0.99.", text=text) from None
    return round(number / 100, 12) if text.endswith("%") or 50 <= number < 100 else number


def _date(value: Any) -> date | None:
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, date):
        return value
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise InputError("“{text}” is not a date. Write it as 2024-12-31.", text=str(value)) from None


@dataclass(frozen=True)
class Preset:
    label: Message
    changes: dict[str, Any]


PRESETS = {
    "riskmetrics": Preset(
        message("RiskMetrics: 95%, 1 day"),
        {"confidence": 0.95, "horizon": 1, "covariance": "ewma", "decay": 0.94},
    ),
    "basel": Preset(message("Basel: 99%, 10 days"), {"confidence": 0.99, "horizon": 10}),
    "frtb": Preset(
        message("FRTB: ES {confidence:level}, 10 days", confidence=0.975),
        {"confidence": 0.975, "horizon": 10},
    ),
    "colombia": Preset(message("Colombia: 98%, 10 days"), {"confidence": 0.98, "horizon": 10}),
}
