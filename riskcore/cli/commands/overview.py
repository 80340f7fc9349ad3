"""`riskcore overview`: every portfolio's latest stored review, those that need attention first."""

from datetime import date
from typing import Any

from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.cli.arguments.store import add_store_path
from riskcore.cli.commands.daily import TRUST
from riskcore.cli.output import add_json, print_json, print_sentence, print_table
from riskcore.present.review.overview import headline, overview_table, trend
from riskcore.review.limits import worst_first
from riskcore.review.overview import PortfolioStatus, overview
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path


def add_arguments(parser: Parser) -> None:
    """Add --store and --json."""
    add_store_path(parser.add_argument)
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Print the overview."""
    portfolios = overview(RunStore(arguments.store or store_path()), date.today())
    if arguments.json:
        print_json({"portfolios": list(map(_entry, portfolios))})
        return 0
    print_sentence(headline(portfolios))
    if portfolios:
        print_table(overview_table(portfolios))
    return 0


def _entry(portfolio: PortfolioStatus) -> dict[str, Any]:
    run, review = portfolio.run, portfolio.figures
    stored = ("as_of", "var", "status", "confidence", "horizon", "currency")
    return {
        "name": portfolio.name,
        **{key: run and getattr(run, key) for key in stored},
        "attention": portfolio.concerns,
        "var_change": trend(portfolio),
        "limit_share": worst_first(review.limits)[0].share if review and review.limits else None,
        "trust": review and TRUST[review.trust_level],
        "age_days": portfolio.age,
        "signed_off_by": portfolio.signers,
    }
