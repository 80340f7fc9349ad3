"""The workspace: the files, positions, settings, scenarios and limits that a user has entered."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from riskcore.analytics.stress import Scenario
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.market.remedies import Remedy, apply_remedies
from riskcore.methods import DEFAULT_METHODS
from riskcore.portfolio.portfolio import Portfolio, equal_weights
from riskcore.readers import (
    AmbiguityError,
    PositionsReading,
    Reading,
    ReadingChoices,
    Upload,
    merge,
    read_upload,
    understand_positions,
)
from riskcore.review.limits import DEFAULT_WARN_FROM, Limit, check_warn_from
from riskcore.samples import find_sample
from riskcore.settings import MODEL_VERSION, Settings
from riskcore.text import warning

MAX_NAME_LENGTH = 100

# Illustrations, so that a sample's review answers every question.
SAMPLE_LIMITS = {
    "currencies": (
        Limit(3_500_000),
        Limit(2_500_000, "Liquidity"),
        Limit(1_000_000, "Trade"),
        Limit(1_500_000, "Funding"),
    ),
    "hedged": (Limit(1_500_000), Limit(250_000, "Hedged")),
    "mixed": (Limit(1_500_000), Limit(1_000_000, "Equities"), Limit(1_250_000, "Treasury")),
}
OTHER_SAMPLES_LIMITS = (Limit(0.05, is_share=True),)


@dataclass(frozen=True)
class Correction:
    """The first of `count` past values of a series that a later file changed."""

    series: str
    day: date
    old: float
    new: float
    count: int


@dataclass(frozen=True, kw_only=True)
class Workspace:
    """The files as they were uploaded, and the choices made about them.

    `sample` names the sample that the files came from, if any. `currency` is the base currency.
    `method` is the one that the daily review and the limits go by; without it, the first default one.
    `accepted` names the files whose changes to past values the user has been shown.
    `corrections` remembers those changes whose earlier file is no longer kept.
    `positions_file` is the last one given, and `reading_choices` the corrections that every such file is read with.
    """

    name: str = ""
    uploads: tuple[Upload, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    portfolio: Portfolio | None = None
    total: float | None = None
    currency: str = ""
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()
    sample: str | None = None
    limits: tuple[Limit, ...] = ()
    warn_from: float = DEFAULT_WARN_FROM
    method: str | None = None
    accepted: tuple[str, ...] = ()
    corrections: tuple[Correction, ...] = ()
    positions_file: Upload | None = None
    reading_choices: ReadingChoices = field(default_factory=ReadingChoices)

    def __post_init__(self) -> None:
        check_warn_from(self.warn_from)
        # A stored run keeps the formulas that it was computed with, but new work takes every correction.
        object.__setattr__(self, "settings", replace(self.settings, model_version=MODEL_VERSION))

    @classmethod
    def from_sample(cls, name: str) -> "Workspace":
        """The workspace of a bundled sample, with illustrative limits."""
        sample = find_sample(name)
        return cls(
            uploads=sample.uploads(),
            portfolio=sample.portfolio(),
            currency=sample.currency,
            sample=name,
            limits=SAMPLE_LIMITS.get(name, OTHER_SAMPLES_LIMITS),
        )

    @property
    def headline_method(self) -> str:
        """The method that the daily review and the limits go by."""
        return self.method or DEFAULT_METHODS[0]

    @property
    def undated(self) -> "Workspace":
        """The workspace without its valuation date, so that it follows the latest prices."""
        if self.settings.as_of is None:
            return self
        return replace(self, settings=self.settings.change(as_of=None))

    @property
    def has_sample_limits(self) -> bool:
        """Whether the limits are still the sample's illustrations, but for any that a rule sets."""
        own = tuple(one for one in self.limits if not one.rule)
        return self.sample is not None and own == SAMPLE_LIMITS.get(self.sample, OTHER_SAMPLES_LIMITS)

    def market(self, read: Callable[[Upload], Iterable[Reading]] = read_upload) -> MarketData:
        """The files, merged and with the remedies applied. `read` may keep readings between calls."""
        return apply_remedies(merge(one for upload in self.uploads for one in read(upload)), self.remedies)

    def with_positions(self, portfolio: Portfolio) -> "Workspace":
        """The workspace with other positions. A file has no curves or matches, so the user's own stay."""
        earlier = self.portfolio or portfolio
        kept = replace(
            portfolio, curves=portfolio.curves or earlier.curves, choices=portfolio.choices or earlier.choices
        )
        is_foreign = self.currency and portfolio.currency not in ("", self.currency)
        if is_foreign and (valued := [row.label for row in kept.positions if row.value is not None]):
            doubt = warning(
                "The file gives these only as values in {own}, and they are taken as {base}: {positions}. Make "
                "{own} the base currency before loading it.",
                own=portfolio.currency,
                base=self.currency,
                positions=valued,
            )
            kept = replace(kept, notes=(*kept.notes, doubt))
        return replace(self, portfolio=kept, positions_file=None)

    def with_positions_file(self, upload: Upload, choices: ReadingChoices | None = None) -> "Workspace":
        """The workspace with the positions of a file, read with `choices` or else with the saved ones."""
        choices = self.reading_choices if choices is None else choices
        return self.with_reading(*self.read_like_last(upload, choices), choices)

    def with_reading(self, upload: Upload, reading: PositionsReading, choices: ReadingChoices) -> "Workspace":
        """The workspace with the positions of a file that has already been read with `choices`."""
        return replace(self.with_positions(reading.portfolio), positions_file=upload, reading_choices=choices)

    def read_like_last(self, upload: Upload, choices: ReadingChoices) -> tuple[Upload, PositionsReading]:
        """A positions file's reading, and the file with the last one's sheet and answers where they apply.

        An answer about decimals or dates carries over only to a file that has the same doubt and headings.
        """
        reading, last = understand_positions(upload, choices), self.positions_file
        if last is None:
            return upload, reading
        if upload.options.sheet is None and last.options.sheet in reading.sheets:
            return self.read_like_last(Upload.of(upload, sheet=last.options.sheet), choices)
        doubt = reading.outcome
        if isinstance(doubt, AmbiguityError) and not getattr(upload.options, doubt.option):
            answer = getattr(last.options, doubt.option)
            if answer and understand_positions(last, choices).headings == reading.headings:
                return self.read_like_last(Upload.of(upload, **{doubt.option: answer}), choices)
        return upload, reading

    def held(self, market: MarketData) -> Portfolio:
        """The positions, or equal weights where there are none, with the workspace's total and currency."""
        if self.portfolio is None:
            return equal_weights(market, self.total, self.currency)
        return replace(self.portfolio, total=self.total, currency=self.currency or self.portfolio.currency)


def clean_name(name: str) -> str:
    """The name of a workspace or of a portfolio's history, on one line."""
    name = " ".join(name.split())
    if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
        raise InputError("Give a name of 1 to {most} printable characters.", most=MAX_NAME_LENGTH)
    return name
