"""The arguments that `daily` and `report` share: a saved workspace and a limit."""

from dataclasses import replace

from riskcore.cli.arguments.parser import Arguments
from riskcore.errors import InputError
from riskcore.market.data import MarketData
from riskcore.methods import find_methods
from riskcore.review.limits import Limit, with_limit
from riskcore.review.splits import find_rescaling, restated
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspaces import Saved, WorkspaceStore
from riskcore.review.workspace import Workspace, clean_name
from riskcore.text import Note, note, warning


def saved_workspace(arguments: Arguments, store: WorkspaceStore) -> Saved | None:
    """The stored workspace that --workspace names, or that --name does when no data is given."""
    if arguments.workspace and arguments.sample:
        raise InputError("Give --workspace or --sample, not both.")
    name = arguments.workspace or (None if arguments.files or arguments.sample else arguments.name)
    return store.load(clean_name(name)) if name else None


def undated(saved: Saved | None) -> Workspace | None:
    """A saved workspace without its valuation date, which would freeze a scheduled run."""
    return replace(saved.workspace, settings=saved.workspace.settings.change(as_of=None)) if saved else None


def with_review_options(workspace: Workspace, arguments: Arguments, default_name: str = "") -> Workspace:
    """The workspace with --limit, --name and the first --method applied."""
    method = find_methods(arguments.method)[0].name if arguments.method else workspace.method
    name = arguments.name or workspace.name or default_name
    return replace(_with_limit(workspace, arguments), name=name and clean_name(name), method=method)


def _with_limit(workspace: Workspace, arguments: Arguments) -> Workspace:
    if arguments.limit is None:
        return workspace
    settings = workspace.settings
    limit = Limit(arguments.limit, confidence=settings.confidence, horizon=settings.horizon)
    return replace(
        workspace, limits=with_limit(() if workspace.has_sample_limits else workspace.limits, limit)
    )


def as_it_was(
    workspace: Workspace, market: MarketData, store: RunStore, arguments: Arguments
) -> tuple[Workspace, Note | None]:
    """The workspace for a date before its last run: with the positions and limits stored then, not today's.

    There is a note if, and only if, the date is such a past one.
    """
    runs, chosen = store.runs(workspace.name), workspace.settings.as_of
    if chosen is None or not runs or chosen >= runs[-1].as_of:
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
    then = _with_limit(then, arguments)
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
