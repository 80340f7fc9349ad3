"""Every portfolio's latest stored review, those that need attention first."""

from dataclasses import dataclass
from datetime import date

from riskcore.review.attention import CONCERNS, concerns
from riskcore.review.daily import Figures
from riskcore.review.runs import Run
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.workspaces import WorkspaceStore


@dataclass(frozen=True, eq=False)
class PortfolioStatus:
    """One portfolio's last run, if it has any. `concerns` are keys of CONCERNS, the most urgent first.

    `age` is the days from the run's date to today. Only a portfolio that `is_saved` opens in the dashboard.
    """

    name: str
    is_saved: bool
    concerns: tuple[str, ...]
    run: Run | None = None
    figures: Figures | None = None
    signers: tuple[str, ...] = ()
    age: int | None = None

    @property
    def urgency(self) -> tuple[int, bool]:
        """Sorts by the worst concern, and among equals those not signed off first."""
        return list(CONCERNS).index(self.concerns[0]) if self.concerns else len(CONCERNS), bool(self.signers)


def overview(runs: RunStore, today: date) -> list[PortfolioStatus]:
    """The portfolios that are saved or have runs, but for those deleted since their last run."""
    workspaces = WorkspaceStore(runs.path, runs.access)
    saved, latest = workspaces.listing(), {run.name: run for run in runs.runs()}
    signed = [remark for remark in runs.remarks() if remark.is_sign_off]
    found = []
    for name in sorted(saved.keys() | latest.keys()):
        if (run := latest.get(name)) is None:
            found.append(PortfolioStatus(name, True, ("stale",)))
        elif name in saved or not any(
            one.saved_at >= run.stored_at for one in workspaces.versions(name)[-1:]
        ):
            figures = runs.figures(run)
            signers = tuple(dict.fromkeys(remark.author for remark in signed if remark.run == run.id))
            age = (today - run.as_of).days
            found.append(
                PortfolioStatus(name, name in saved, concerns(figures, today), run, figures, signers, age)
            )
    return sorted(found, key=lambda one: one.urgency)
