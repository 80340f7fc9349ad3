"""Every choice behind a figure. Each is declared here, once, for the flags, the sidebar, links and the store."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from numbers import Real
from typing import Any

from riskcore.declarations import declarations, declared
from riskcore.errors import InputError, nearest_names
from riskcore.text import Message, message
from riskcore.typed_numbers import read_number

DEFAULT_WINDOW = 500
DEFAULT_SCENARIOS = 16_384
DEFAULT_BACKTEST_SCENARIOS = 2_048
# Rises when a correction changes a method's figures, so that earlier runs can still be recomputed.
MODEL_VERSION = 2


@dataclass(frozen=True)
class Setting:
    """How a setting is named and checked: a number within `bounds`, one of `choices`, a switch or a date.

    A number with whole bounds is whole. `blank` is what leaving out an optional one stands for. A setting
    added after a release gives as `before` the value under which stored work behaves as it did. One that
    is not offered has no flag or widget, and is only stored.
    """

    label: Message
    help: Message | None = None
    bounds: tuple[float, float] | None = None
    choices: Mapping[str, Message] = field(default_factory=dict)
    blank: Message | int | None = None
    flag: str | None = None
    before: object = None
    is_offered: bool = True

    @property
    def is_whole(self) -> bool:
        """Whether the setting takes only integers."""
        return self.bounds is not None and all(isinstance(bound, int) for bound in self.bounds)


_CHANGE_RULES = {"log": message("Relative (log)"), "absolute": message("Absolute")}
_WEIGHTINGS = {
    "ewma": message("EWMA"),
    "equal": message("Equal weights"),
    "ewma-centered": message("EWMA about its mean, unscaled"),
    "shrinkage": message("Equal weights, shrunk (Ledoit-Wolf)"),
}
_SAMPLINGS = {"stratified": message("Stratified"), "plain": message("Plain pseudo-random")}
_QUANTILES = {"worst-k": message("The k-th worst"), "linear": message("Interpolated, as in Excel")}
_REVALUATIONS = {"full": message("Full revaluation"), "linear": message("Sensitivities × changes")}
_STRIKES = {"moneyness": message("Keep today's moneyness"), "fixed": message("Keep today's strike")}
_SHORT_HISTORIES = {"proxy": message("Fill in from a proxy"), "cut": message("Use only the shared dates")}
_HORIZON_RULES = {
    "overlapping": message("Overlapping changes"),
    "square-root": message("Square root of time"),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Every choice behind a figure. Impossible values raise InputError.

    Parameters
    ----------
    confidence : float, default 0.99
        A fraction, from 0.5 to 0.99999.
    horizon : int, default 1
        In periods of the data: days, for daily prices.
    window : int, optional
        How many past changes to use. Without it, the last 500, or all there are.
    covariance : {"ewma", "equal", "ewma-centered", "shrinkage"}
        How the window's changes are weighted.
    decay : float, default 0.94
        The λ of the EWMA, per period.
    as_of : date or str, optional
        The valuation date; nothing after it is used. Without it, the latest date.
    quantile : {"worst-k", "linear"}
        Whether a sample's VaR is its k-th worst loss, or is interpolated as in Excel.
    revaluation : {"full", "linear"}
        Whether a scenario reprices each position, or multiplies its sensitivities.
    price_changes, rate_changes : {"log", "absolute"}
        How changes are measured: by default, log for prices and absolute for interest rates.
    horizon_rule : {"overlapping", "square-root"}
        How the historical methods reach a horizon of several periods.
    include_mean : bool, default False
        Use the window's mean change rather than zero.
    normal_factor : float, optional
        A textbook's rounded factor, such as 1.65, in place of the exact normal quantile.
    scenarios : int, optional
        How many to simulate. Without it 16,384, or 2,048 a day in a backtest.
    sampling : {"stratified", "plain"}
        How the simulations draw.
    seed : int, default 1
        Of the simulations.
    degrees_of_freedom : float, default 5
        Of the two Student's t methods.
    age_decay : float, default 0.99
        The decay of the age-weighted method, per period.
    carry_forward : int, default 0
        Fill gaps of up to this many dates with the last value.
    time_decay : bool, default False
        Let the horizon pass: options decay and expire, and bills and bonds accrue and pay.
    strikes : {"moneyness", "fixed"}
        In a backtest, whether an option's strike follows its underlying or stays as it is today.
    short_history : {"proxy", "cut"}
        Whether a series that starts late or has ended is filled in from a proxy, or cuts the others' dates.
    model_version : int
        That of the methods' formulas. Only a stored run has an earlier one.

    Examples
    --------
    >>> basel = riskcore.Settings(confidence=0.99, horizon=10)
    >>> basel.change(confidence=0.975).horizon
    10
    """

    confidence: float = declared(
        0.99, Setting(message("Confidence"), message("99 is also understood"), (0.5, 0.99999))
    )
    horizon: int = declared(1, Setting(message("Horizon"), message("in periods of the data"), (1, 1_000)))
    window: int | None = declared(
        None,
        Setting(
            message("Window"), message("how many past changes to use"), (2, 50_000), blank=DEFAULT_WINDOW
        ),
    )
    covariance: str = declared("ewma", Setting(message("Weighting"), choices=_WEIGHTINGS))
    decay: float = declared(0.94, Setting(message("Decay λ"), bounds=(0.01, 0.99999), flag="--lambda"))
    as_of: date | None = declared(None, Setting(message("Valuation date"), message("written as 2024-12-31")))
    quantile: str = declared("worst-k", Setting(message("Quantile"), choices=_QUANTILES))
    revaluation: str = declared("full", Setting(message("Revaluation"), choices=_REVALUATIONS))
    price_changes: str = declared("log", Setting(message("Changes in prices"), choices=_CHANGE_RULES))
    rate_changes: str = declared(
        "absolute", Setting(message("Changes in interest rates"), choices=_CHANGE_RULES)
    )
    horizon_rule: str = declared(
        "overlapping", Setting(message("Longer horizons in historical methods"), choices=_HORIZON_RULES)
    )
    include_mean: bool = declared(False, Setting(message("Include the mean change")))
    normal_factor: float | None = declared(
        None,
        Setting(
            message("Normal factor F"),
            message("a textbook's rounded factor, such as 1.65"),
            (0.01, 10),
            blank=message("Exact"),
        ),
    )
    scenarios: int | None = declared(
        None, Setting(message("Scenarios"), bounds=(100, 5_000_000), blank=DEFAULT_SCENARIOS)
    )
    sampling: str = declared("stratified", Setting(message("Random draws"), choices=_SAMPLINGS))
    seed: int = declared(1, Setting(message("Seed"), bounds=(0, 2**32 - 1)))
    degrees_of_freedom: float = declared(
        5, Setting(message("Degrees of freedom"), message("of the Student-t methods"), (2.5, 1_000))
    )
    age_decay: float = declared(0.99, Setting(message("Decay factor for age weights"), bounds=(0.5, 0.99999)))
    carry_forward: int = declared(0, Setting(message("Dates to carry a value forward"), bounds=(0, 260)))
    time_decay: bool = declared(
        False,
        Setting(
            message("Time decay"),
            message("over the horizon, options decay and expire, and bonds accrue and pay"),
        ),
    )
    strikes: str = declared(
        "moneyness", Setting(message("Options' strikes in a backtest"), choices=_STRIKES, before="fixed")
    )
    short_history: str = declared(
        "proxy", Setting(message("Series with a short history"), choices=_SHORT_HISTORIES, before="cut")
    )
    model_version: int = declared(
        MODEL_VERSION, Setting(message("Model version"), before=1, is_offered=False)
    )

    def __post_init__(self) -> None:
        if problems := [one for name in SETTINGS for one in _problems(name, getattr(self, name))]:
            raise InputError(problems)
        for name, setting in SETTINGS.items():
            if setting.bounds and (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, int(value) if setting.is_whole else float(value))
        object.__setattr__(self, "as_of", read_date(self.as_of))

    def change(self, **changes: Any) -> "Settings":
        """A copy of these settings, with the values given by keyword in `changes` replacing theirs."""
        for name in changes.keys() - SETTINGS.keys():
            raise InputError(
                "There is no setting named “{name}”. Nearest names: {nearest}.",
                name=name,
                nearest=nearest_names(name, SETTINGS),
            )
        return replace(self, **changes) if changes else self


SETTINGS = {name: one for name, one in declarations(Settings, Setting).items() if one.is_offered}
# Those that the sidebar keeps in view and that a report always states. The rest are folded away.
MAIN_SETTINGS = ("confidence", "horizon", "window", "covariance", "decay", "as_of")


def bounds_of(name: str) -> tuple[float, float]:
    """The lowest and highest value of a setting."""
    return SETTINGS[name].bounds or (-math.inf, math.inf)


def changed_settings(settings: Settings) -> dict[str, Any]:
    """The values that are not the defaults, by name."""
    return {name: value for name in SETTINGS if (value := getattr(settings, name)) != getattr(Settings, name)}


def _problems(name: str, value: object) -> Iterator[Message]:
    setting = SETTINGS[name]
    if setting.choices and value not in setting.choices:
        yield message(
            "“{value}” is not a choice for {setting}. Use one of {choices}.",
            value=str(value),
            setting=name,
            choices=list(setting.choices),
        )
    if not setting.bounds or (value is None and setting.blank):
        return
    number, (lowest, highest) = float(value) if isinstance(value, Real) else float("nan"), setting.bounds
    facts = {"setting": setting.label, "value": number if isinstance(value, Real) else str(value)}
    if name == "confidence" and 50 <= number < 100:
        yield message(
            "Confidence is a fraction: pass {fraction}, not {value}.",
            fraction=f"{number / 100:g}",
            value=f"{number:g}",
        )
    elif name == "confidence" and not lowest <= number <= highest:
        yield message(
            "Confidence must be from {lowest:level} to {highest:level}.", lowest=lowest, highest=highest
        )
    elif not lowest <= number <= highest:
        yield message(
            "{setting} must be from {lowest} to {highest}, not {value}.",
            **facts,
            lowest=lowest,
            highest=highest,
        )
    elif setting.is_whole and not number.is_integer():
        yield message("{setting} must be a whole number, not {value}.", **facts)


def parse_confidence(value: str | float) -> float:
    """A confidence as people type it: 0.99, 99, 99% or 97,5."""
    text = str(value).strip()
    try:
        # The sign keeps 99.975 from being thousands in any locale.
        number = read_number(text.removesuffix("%") + "%", is_percent=True) or 0.0
    except InputError:
        raise InputError("“{text}” is not a confidence. Write it as 99, 99% or 0.99.", text=text) from None
    return round(number / 100, 12) if text.endswith("%") or 50 <= number < 100 else number


def read_date(value: object) -> date | None:
    """A date from a date, a time or ISO text; None stays None."""
    if isinstance(value, datetime):
        return value.date()
    try:
        return None if value is None else date.fromisoformat(str(value))
    except ValueError:
        raise InputError("“{text}” is not a date. Write it as 2024-12-31.", text=str(value)) from None


@dataclass(frozen=True)
class Preset:
    """A named set of changes to the settings."""

    label: Message
    changes: Mapping[str, float | str]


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
