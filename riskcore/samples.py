"""The portfolios that ship with the product. They go through the same readers as a user's files."""

from dataclasses import dataclass, replace

from riskcore.errors import InputError
from riskcore.locations import SAMPLE_FOLDER
from riskcore.portfolio.portfolio import Portfolio
from riskcore.readers import Upload, read_positions
from riskcore.text import Message, message


@dataclass(frozen=True)
class Sample:
    """A demonstration portfolio: its price files, its positions file, and the `origin` of its data."""

    label: Message
    origin: Message
    files: tuple[str, ...]
    positions_file: str
    currency: str = "MXN"

    def uploads(self) -> tuple[Upload, ...]:
        """The price files, ready for the reader."""
        return tuple(Upload.of(SAMPLE_FOLDER / name) for name in self.files)

    def portfolio(self) -> Portfolio:
        """The positions, labelled with the base currency."""
        return replace(read_positions(SAMPLE_FOLDER / self.positions_file), currency=self.currency)


SAMPLES = {
    "currencies": Sample(
        message("A peso treasury's currencies"),
        message(
            "Real exchange rates since 2008. Source: European Central Bank euro reference rates, from which "
            "the peso cross rates were derived. The positions are an illustration."
        ),
        ("peso_exchange_rates.csv",),
        "currencies_positions.csv",
    ),
    "mixed": Sample(
        message("A mixed peso book (simulated prices)"),
        message(
            "Shares, CETES, a Bono M, dollars and a sold option. The share prices, their index and the yield "
            "curve are simulated, and the positions are an illustration. USD/MXN is real, derived from the "
            "European Central Bank's euro reference rates."
        ),
        ("simulated_shares.csv", "simulated_yield_curve.csv", "peso_exchange_rates.csv"),
        "mixed_positions.csv",
    ),
    "hedged": Sample(
        message("A bond hedged by a swap (simulated rates)"),
        message(
            "A Bono M hedged by a Funding TIIE swap, Bondes F and a corporate bond. The swap curve and the credit "
            "spreads are simulated, and the positions are an illustration."
        ),
        ("simulated_swap_curve.csv",),
        "hedged_positions.csv",
    ),
    "shares": Sample(
        message("Three Mexican shares, 2003"),
        message(
            "Real closing prices on the Mexican Stock Exchange from February to June 2003, as printed in a "
            "Spanish-language worked example of VaR, with its 1,000 shares of each."
        ),
        ("mexico_2003.csv",),
        "shares_positions.csv",
    ),
}
DEFAULT_SAMPLE = "currencies"


def find_sample(name: str) -> Sample:
    """The sample of that name; an InputError lists the names if there is none."""
    if name not in SAMPLES:
        raise InputError(
            "There is no sample named “{name}”. Use one of {choices}.", name=name, choices=list(SAMPLES)
        )
    return SAMPLES[name]
