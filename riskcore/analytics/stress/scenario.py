"""A user's stress scenario, and the file that a set of them is saved in."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from numbers import Real
from typing import Any

from riskcore.errors import InputError
from riskcore.settings import read_date
from riskcore.text import Message, message
from riskcore.typed_numbers import read_number

FORMAT, VERSION = "riskcore-scenarios", 1
MAX_SCENARIOS, MAX_BYTES, MAX_NAME_LENGTH, MAX_SHOCK = 500, 5_000_000, 100, 100_000

CLASSES = {
    "prices": message("All prices"),
    "currencies": message("All foreign currencies"),
    "rates": message("All interest rates"),
    "slope": message("Slope of the curve"),
    "spreads": message("All credit spreads"),
    "volatilities": message("All implied volatilities"),
}
RATE_CLASSES = ("rates", "slope", "spreads")
UNITS = {"percent": message("%"), "bp": message("bp")}


@dataclass(frozen=True)
class Shock:
    """A move in one series, or in a whole class of them, for a stress scenario.

    Parameters
    ----------
    target : str
        A series or, with `is_class`, one of "prices", "currencies", "rates", "slope", "spreads" and
        "volatilities".
    size : float
        In `unit`; negative for a fall.
    unit : {"percent", "bp"}
        In percent, −10 takes a level of 100 to 90. In bp, 50 takes a rate of 7% to 7.5%. Interest rates
        and credit spreads are shocked in bp only.
    is_class : bool, default False
        Whether `target` is a class.

    Raises
    ------
    InputError
        For an unknown class or unit, a fall of more than 100%, or a class of rates shocked in percent.

    Examples
    --------
    >>> riskcore.Shock("ALFA-A", -10).fraction
    -0.1
    >>> riskcore.Shock.parse("rates=50bp")
    Shock(target='rates', size=50.0, unit='bp', is_class=True)
    """

    target: str
    size: float
    unit: str = "percent"
    is_class: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.target, str) or not self.target:
            raise InputError("A shock needs the name of a series or of a class.")
        if self.is_class and self.target not in CLASSES:
            raise InputError(
                "“{name}” is not a class. Use one of {choices}.", name=self.target, choices=list(CLASSES)
            )
        if self.unit not in tuple(UNITS):
            raise InputError("A shock is in percent or bp, not in “{unit}”.", unit=str(self.unit))
        if isinstance(self.size, bool) or not isinstance(self.size, Real) or not abs(self.size) <= MAX_SHOCK:
            raise InputError(
                "The shock to {name} must be a number of at most {most}, not {size}.",
                name=self.label,
                most=MAX_SHOCK,
                size=str(self.size),
            )
        object.__setattr__(self, "size", float(self.size))
        if self.unit == "percent" and self.is_class and self.target in RATE_CLASSES:
            raise rate_in_percent(self.label)
        if self.unit == "percent" and self.size < -100:
            raise InputError("{name} cannot fall by more than 100%.", name=self.label)

    @property
    def label(self) -> Message | str:
        """The name shown for the series or the class."""
        return CLASSES[self.target] if self.is_class else self.target

    @property
    def fraction(self) -> float:
        """The size as a fraction: −0.1 for −10%, and 0.005 for 50 bp."""
        return self.size / (100 if self.unit == "percent" else 10_000)

    @classmethod
    def parse(cls, text: str, series: Collection[str] = ()) -> "Shock":
        """The shock that `text` writes as NAME=-10% or NAME=50bp. A name in `series` wins over a class's."""
        found = re.fullmatch(r"(.+)=\s*([-+−]?\d[\d.,]*)\s*(%|bps?|pb)", text.strip(), re.IGNORECASE)
        if not found:
            raise InputError(
                "Write a shock with its unit, as NAME=-10% or NAME=50bp, not “{text}”.", text=text
            )
        name, unit = found[1].strip(), "percent" if found[3] == "%" else "bp"
        size = read_number(found[2] + found[3].strip("bpsBPS"), is_percent=True) or 0.0
        is_class = name.lower() in CLASSES and name not in series
        return cls(name.lower() if is_class else name, size, unit, is_class=is_class)

    def to_plain(self) -> dict[str, Any]:
        """The shock as a dict for JSON, such as {"class": "rates", "bp": 50.0}."""
        return {"class" if self.is_class else "factor": self.target, self.unit: self.size}

    @classmethod
    def from_plain(cls, plain: Any) -> "Shock":
        """The shock in `plain`, a dict as `to_plain` gives. An unknown key raises InputError."""
        _check_keys(plain, ("class", "factor", *UNITS))
        kinds, units = plain.keys() & {"class", "factor"}, plain.keys() & UNITS.keys()
        if len(kinds) != 1 or len(units) != 1:
            raise InputError("A shock has either “factor” or “class”, and either “percent” or “bp”.")
        kind, unit = kinds.pop(), units.pop()
        return cls(plain[kind], plain[unit], unit, is_class=kind == "class")


def rate_in_percent(name: Message | str) -> InputError:
    """The error for a rate shocked in percent: 1% on 7% could mean 8% or 7.07%, so it is never guessed."""
    return InputError("{name}: give the shock in basis points; 100 bp is one percentage point.", name=name)


@dataclass(frozen=True)
class Scenario:
    """A stress scenario: either some shocks, or a replay of a range of past dates.

    Parameters
    ----------
    name : str
        Of up to 100 characters.
    shocks : sequence of Shock
        At most one for each series or class.
    spread : bool, default False
        Let the factors that no shock names move as the covariance expects them to.
    start, end : date or str, optional
        In place of shocks, replay the change from the close of `start` to that of `end`.

    Raises
    ------
    InputError
        If it has both shocks and dates or neither, shocks a series twice, or does not end after it starts.

    Examples
    --------
    >>> crash = riskcore.Scenario("Crash", (riskcore.Shock("ALFA-A", -30),))
    >>> result = riskcore.value_at_risk(prices, {"ALFA-A": 1000}, "delta-normal")
    >>> worst = riskcore.standard_stress(result, [crash]).worst
    >>> worst.key, round(worst.pnl)
    ('Crash', -6285)
    """

    name: str
    shocks: tuple[Shock, ...] = ()
    spread: bool = field(default=False, kw_only=True)
    start: date | None = field(default=None, kw_only=True)
    end: date | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        name = " ".join(self.name.split()) if isinstance(self.name, str) else ""
        if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
            raise InputError("Give the scenario a name of 1 to {most} characters.", most=MAX_NAME_LENGTH)
        start, end, shocks = read_date(self.start), read_date(self.end), tuple(self.shocks)
        for key, value in {"name": name, "shocks": shocks, "start": start, "end": end}.items():
            object.__setattr__(self, key, value)
        if not isinstance(self.spread, bool):
            raise InputError("“spread” must be true or false.")
        if not (not (start or end) if shocks else start and end and not self.spread):
            raise InputError("A scenario has either shocks, or a start and an end to replay.")
        if start and end and start >= end:
            raise InputError(
                "A replay must end after it starts, not run from {start} to {end}.", start=start, end=end
            )
        for label, count in Counter(shock.label for shock in shocks).items():
            if count > 1:
                raise InputError("{name} is shocked twice. Keep one of the shocks.", name=label)

    def to_plain(self) -> dict[str, Any]:
        """The scenario as a dict for JSON, with its dates in ISO form."""
        if self.start and self.end:
            return {"name": self.name, "start": self.start.isoformat(), "end": self.end.isoformat()}
        return {
            "name": self.name,
            "shocks": [shock.to_plain() for shock in self.shocks],
            "spread": self.spread,
        }

    @classmethod
    def from_plain(cls, plain: Any) -> "Scenario":
        """The scenario in `plain`, a dict as `to_plain` gives. An unknown key raises InputError."""
        _check_keys(plain, ("name", "shocks", "spread", "start", "end"))
        if not isinstance(shocks := plain.get("shocks", []), list):
            raise InputError("“{key}” must be a list.", key="shocks")
        return cls(
            plain.get("name", ""),
            tuple(map(Shock.from_plain, shocks)),
            spread=plain.get("spread", False),
            start=plain.get("start"),
            end=plain.get("end"),
        )


def merged(*sets: Iterable[Scenario]) -> tuple[Scenario, ...]:
    """The sets as one, with one scenario a name: a later one takes the place of an earlier one."""
    scenarios = tuple({scenario.name: scenario for chosen in sets for scenario in chosen}.values())
    if len(scenarios) > MAX_SCENARIOS:
        raise InputError("A set holds at most {most} scenarios. Remove some.", most=MAX_SCENARIOS)
    return scenarios


def added(*sets: Iterable[Scenario]) -> tuple[Scenario, ...]:
    """Every distinct scenario: one whose name is taken by another is numbered, so that none is lost."""
    kept: dict[str, Scenario] = {}
    for scenario in (one for chosen in sets for one in chosen):
        renamed, number = scenario, 1
        while kept.setdefault(renamed.name, renamed) != renamed:
            number += 1
            renamed = replace(scenario, name=f"{scenario.name[: MAX_NAME_LENGTH - 8]} ({number})")
    return merged(kept.values())


def dump_scenarios(scenarios: Iterable[Scenario]) -> bytes:
    """The content of a scenarios file: versioned JSON, in UTF-8."""
    content = {"format": FORMAT, "version": VERSION, "scenarios": [one.to_plain() for one in scenarios]}
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def load_scenarios(content: bytes | str, source: str = "scenarios.json") -> tuple[Scenario, ...]:
    """The scenarios in a file's content. One InputError, led by `source`, lists every bad one."""
    scenarios: dict[str, Scenario] = {}
    problems = []
    for number, plain in enumerate(_entries(content, source), start=1):
        try:
            scenario = Scenario.from_plain(plain)
            if scenarios.setdefault(scenario.name, scenario) is not scenario:
                raise InputError("Another scenario is named “{name}”. Rename one.", name=scenario.name)
        except InputError as error:
            place = {"file": source, "number": number}
            problems.append(
                message("{file}, scenario {number}: {problem}", **place, problem=error.problems[0])
            )
    if problems:
        raise InputError(problems)
    return merged(scenarios.values())


def _entries(content: bytes | str, source: str) -> list[Any]:
    if len(content) > MAX_BYTES:
        raise InputError("{file} is too large to be a set of scenarios.", file=source)
    try:
        plain = json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(
            "{file} is not valid JSON at line {line}. Correct it, or save the scenarios again.",
            file=source,
            line=error.lineno,
        ) from None
    except (ValueError, RecursionError):
        plain = None
    version = plain.get("version") if isinstance(plain, dict) and plain.get("format") == FORMAT else None
    if type(version) is int and version > VERSION:
        raise InputError("{file} was saved by a newer riskcore. Upgrade riskcore to open it.", file=source)
    if type(version) is not int or version < 1 or not isinstance(plain.get("scenarios"), list):
        raise InputError(
            "{file} is not a set of scenarios. Choose a file saved from the Stress page.", file=source
        )
    return plain["scenarios"]


def _check_keys(plain: object, known: Collection[str]) -> None:
    """A misspelt key must not quietly change what a scenario means."""
    if not isinstance(plain, dict):
        raise InputError("Expected an object with some of the keys {keys}.", keys=list(known))
    for key in plain:
        if key not in known:
            raise InputError("“{key}” is not one of the keys {keys}.", key=key, keys=list(known))
