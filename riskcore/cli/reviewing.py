"""The arguments that `daily` and `report` share: a saved workspace, a limit and the report's file."""

from dataclasses import replace
from pathlib import Path

from riskcore.cli.parsing import Arguments
from riskcore.errors import InputError
from riskcore.methods import find_methods
from riskcore.present.report import check_destination
from riskcore.review.limits import Limit, with_limit
from riskcore.review.storage.workspaces import Saved, WorkspaceStore
from riskcore.review.workspace import Workspace, clean_name


def check_output(arguments: Arguments) -> None:
    """Before the work is done. Prices and positions come in .xlsx and .html files too."""
    check_destination(arguments.output)
    inputs = [Path(name) for name in (*arguments.files, arguments.positions, arguments.store) if name]
    if arguments.output.resolve() in {path.resolve() for path in inputs}:
        raise InputError(
            "--output names {path}, which is one of the inputs. Choose another file.",
            path=str(arguments.output),
        )


def saved_workspace(arguments: Arguments, store: WorkspaceStore) -> Saved | None:
    if arguments.workspace and arguments.sample:
        raise InputError("Give --workspace or --sample, not both.")
    name = arguments.workspace or (None if arguments.files or arguments.sample else arguments.name)
    return store.load(clean_name(name)) if name else None


def undated(saved: Saved | None) -> Workspace | None:
    """A date left in the dashboard's sidebar must not freeze a scheduled run."""
    return replace(saved.workspace, settings=saved.workspace.settings.change(as_of=None)) if saved else None


def with_review_options(workspace: Workspace, arguments: Arguments, default_name: str = "") -> Workspace:
    """With --limit, --name and the first --method."""
    limits, settings = workspace.limits, workspace.settings
    if arguments.limit is not None:
        limit = Limit(arguments.limit, confidence=settings.confidence, horizon=settings.horizon)
        limits = with_limit(() if workspace.has_sample_limits else limits, limit)
    method = find_methods(arguments.method)[0].name if arguments.method else workspace.method
    name = arguments.name or workspace.name or default_name
    return replace(workspace, name=name and clean_name(name), limits=limits, method=method)
