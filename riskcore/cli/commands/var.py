"""`riskcore var`: VaR and expected shortfall on one date."""

from riskcore.analytics.greeks import nonlinearity_note
from riskcore.cli.arguments.inputs import add_inputs, read_inputs
from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence, print_table, statement_json
from riskcore.present.common.sentences import basis, headline
from riskcore.present.var.tables import methods_table
from riskcore.risk.result import value_at_risk


def add_arguments(parser: Parser) -> None:
    """Add the shared inputs and --json."""
    add_inputs(parser)
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Print VaR and expected shortfall by each method asked for."""
    market, portfolio, settings = read_inputs(arguments)
    result = value_at_risk(market, portfolio, arguments.method, settings=settings)
    compared = "delta-normal" in result and "monte-carlo" in result
    notes = [*filter(None, [nonlinearity_note(result) if compared else None]), *result.notes]
    if not arguments.json:
        print_sentence(headline(result))
        print_sentence(basis(result))
        print_table(methods_table(result))
        print_notes(notes)
        return 0
    keys = ("method", "var", "es", "standard_error", "interval")
    content = {
        "as_of": result.as_of,
        "value": result.value,
        "confidence": settings.confidence,
        "horizon": settings.horizon,
        "frequency": result.inputs.window.frequency.value,
        "currency": result.portfolio.currency,
        **statement_json(result),
        "results": [{key: getattr(figures, key) for key in keys} for figures in result.results],
    }
    print_json(content, notes)
    return 0
