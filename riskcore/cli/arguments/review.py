"""The arguments that `daily` and `report` share: a saved workspace, a limit and a rule."""

from dataclasses import replace

from riskcore.cli.arguments.files import positions_options
from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.methods import find_methods
from riskcore.readers import AmbiguityError, Upload, read_upload
from riskcore.review import ucits
from riskcore.review.append_prices import Read
from riskcore.review.limits import Limit, with_limit
from riskcore.review.maturities import outstanding
from riskcore.review.splits import find_rescaling, restated
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspaces import Saved, WorkspaceStore
from riskcore.review.workspace import Workspace, clean_name
from riskcore.text import Note, _, note, warning


def add_rule(parser: Parser) -> None:
    """Add the flags for a fund's limit."""
    add = parser.add_argument_group(_("a fund's limit")).add_argument
    add("--rule", metavar=ucits.NAME, help=_("add the UCITS limit on the VaR over 20 days"))
    add("--reference", metavar="FILE", help=_("a positions file that makes the rule's limit a relative one"))


def saved_workspace(arguments: Arguments, store: WorkspaceStore) -> Saved | None:
    """The stored workspace that --workspace names, or that --name does when no data is given."""
    if arguments.workspace and arguments.sample:
        raise InputError("Give --workspace or --sample, not both.")
    name = arguments.workspace or (None if arguments.files or arguments.sample else arguments.name)
    return store.load(clean_name(name)) if name else None


def undated(saved: Saved | None) -> Workspace | None:
    """A saved workspace without its valuation date, which would freeze a scheduled run."""
    return saved.workspace.undated if saved else None


def with_review_options(
    workspace: Workspace, arguments: Arguments, default_name: str = "", read: Read = read_upload
) -> Workspace:
    """The workspace with --limit, --rule, --name and the first --method applied."""
    method = find_methods(arguments.method)[0].name if arguments.method else workspace.method
    name = arguments.name or workspace.name or default_name
    workspace = replace(_with_limits(workspace, arguments), name=name and clean_name(name), method=method)
    if arguments.reference and (reference := workspace.limits[0].reference):
        # A file that cannot serve is refused when it is given, as the positions' is.
        market = workspace.market(read)
        reference.prepared(
            market, outstanding(market, workspace.held(market), workspace.settings), workspace.settings
        )
    return workspace


def _with_limits(workspace: Workspace, arguments: Arguments) -> Workspace:
    """The workspace with the limits of --limit and --rule, the rule's first."""
    limits, settings = workspace.limits, workspace.settings
    if arguments.limit is not None:
        own = [one for one in limits if one.rule or not workspace.has_sample_limits]
        limits = with_limit(
            own, Limit(arguments.limit, confidence=settings.confidence, horizon=settings.horizon)
        )
    if arguments.rule is not None:
        if arguments.rule.casefold() != ucits.NAME:
            raise InputError("There is no rule “{name}”. Use --rule ucits.", name=arguments.rule)
        limits = with_limit(limits, Limit.of_ucits(_reference(arguments) if arguments.reference else None))
    elif arguments.reference:
        raise InputError("--reference makes a rule's limit relative, so add --rule ucits.")
    return replace(workspace, limits=limits)


def _reference(arguments: Arguments) -> ucits.Reference:
    """The portfolio in --reference. The flags for the positions' decimals and dates settle only a doubt in it."""
    try:
        return ucits.Reference.read(Upload.of(arguments.reference))
    except AmbiguityError:
        return ucits.Reference.read(Upload.of(arguments.reference, **positions_options(arguments)))


def as_it_was(
    workspace: Workspace, market: MarketData, store: RunStore, arguments: Arguments, *, may_revise: bool
) -> tuple[Workspace, Note | None]:
    """The workspace for a date before its last run: with the positions and limits stored then, not today's.

    The last run's own date is past too, unless the command `may_revise` it. There is a note if, and only if,
    the date is past.
    """
    runs, chosen = store.runs(workspace.name), workspace.settings.as_of
    if chosen is None or not runs or chosen > runs[-1].as_of or (may_revise and chosen == runs[-1].as_of):
        return workspace, None
    day = market.until(chosen).frame.index[-1].date()
    if (run := {run.as_of: run for run in runs}.get(day)) is None:
        if arguments.positions:
            return workspace, note("No run is stored for {date}, so today's limits are used.", date=day)
        return workspace, warning(
            "No run is stored for {date}, so today's positions and limits are used. For others, give --positions.",
            date=day,
        )
    figures, facts = store.figures(run), {"date": day, "revision": run.revision}
    then = replace(workspace, limits=tuple(use.limit for use in figures.limits), warn_from=figures.warn_from)
    then = _with_limits(then, arguments)
    if arguments.positions:
        return then, note(
            "The limits are those stored for {date}, revision {revision}. The workspace keeps its own positions.",
            **facts,
        )
    # The data may have been adjusted for a split since.
    stored = store.inputs(run).prepared
    portfolio = restated(stored.holdings.valuation, find_rescaling(stored, market, day).splits)
    total = portfolio.total if arguments.value is None else arguments.value
    return replace(then, portfolio=portfolio, total=total), note(
        "The positions and limits are those stored for {date}, revision {revision}.", **facts
    )
