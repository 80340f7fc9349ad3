"""Stored runs and their remarks, as tables and sentences."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import datetime

from riskcore.backtest.result import MethodBacktest
from riskcore.portfolio.portfolio import Portfolio
from riskcore.present.common.sentences import method_name, with_unit
from riskcore.present.common.table import Column, Table
from riskcore.present.positions.editor_rows import positions_file
from riskcore.review.limits import STATUS_LABELS
from riskcore.review.runs import REMARK_LABELS, Remark, Run, Standing, earlier_breaches
from riskcore.settings import Settings
from riskcore.text import Message, _, formats, message


def moment(time: datetime) -> str:
    """A date and time, as the clock read where it was recorded."""
    return f"{formats.day(time.date())}, {time:%H:%M}"


def remarks_by_run(remarks: Iterable[Remark]) -> dict[int, list[Remark]]:
    """Remarks grouped by the id of their run. A run without any gives an empty list."""
    grouped = defaultdict(list)
    for remark in remarks:
        grouped[remark.run].append(remark)
    return grouped


def signers(remarks: Iterable[Remark]) -> list[str]:
    """The reviewers who signed off, each once, in order."""
    return list(dict.fromkeys(remark.author for remark in remarks if remark.is_sign_off))


def run_sentence(run: Run, remarks: Iterable[Remark]) -> Message:
    """A run's revision, and who signed it off or else when it was stored."""
    facts = {"revision": run.revision, "time": moment(run.stored_at)}
    if names := signers(remark for remark in remarks if remark.run == run.id):
        return message("Revision {revision}, signed off by {names}.", names=names, **facts)
    return message("Revision {revision}, stored {time}; not signed off.", **facts)


def standing_sentence(standing: Standing) -> Message:
    """Whether a review is stored and signed off, for a report."""
    if standing.run:
        return run_sentence(standing.run, standing.remarks)
    if standing.revisions:
        revision = standing.revisions[-1].revision
        if standing.is_of_another_model:
            return message(
                "Not signed off: revision {revision} was stored by an earlier release, and this one's model gives "
                "other figures.",
                revision=revision,
            )
        return message("Not signed off: changed since revision {revision} was stored.", revision=revision)
    return message("Not signed off: not stored yet.")


def changed_sentence(standing: Standing) -> Message:
    """That a review is no longer its day's last stored run, and why if nobody changed it."""
    run = standing.revisions[-1]
    if standing.is_of_another_model:
        return message(
            "Revision {revision} was stored by an earlier release, and this one's model gives other figures.",
            revision=run.revision,
        )
    return message("Changed since revision {revision} was stored.", revision=run.revision)


def earlier_breaches_sentence(runs: Sequence[Run]) -> Message | None:
    """The dates whose breach a later revision cleared; None if there are none."""
    if not (dates := earlier_breaches(runs)):
        return None
    return message("An earlier revision was in breach on {dates}.", dates=dates[::-1])


def runs_table(
    runs: Sequence[Run], remarks: Iterable[Remark], in_doubt: Sequence[Run] = (), *, in_full: bool = False
) -> Table:
    """The stored runs, one a row. `in_full` adds what an archive needs and a screen has no room for."""
    by_run = remarks_by_run(remarks)
    named = in_full or len({run.name for run in runs}) > 1
    columns: list[Column] = [(_("Portfolio"), [run.name for run in runs])] * named
    columns += [
        (_("Date"), [run.as_of for run in runs]),
        (_("Revision"), [run.revision for run in runs]),
        (_("Terms"), [f"{formats.level(run.confidence)}, {run.frequency.span(run.horizon)}" for run in runs]),
        (_("Currency"), [run.currency or None for run in runs]),
        (_("Value"), [run.value for run in runs], "money"),
        (_("VaR"), [run.var for run in runs], "money"),
        (
            _("Limits"),
            [
                _("In doubt") if run in in_doubt else run.status and str(STATUS_LABELS[run.status])
                for run in runs
            ],
        ),
        (_("P&L that followed"), [run.outcome.pnl if run.outcome else math.nan for run in runs], "money"),
        (_("Exception on"), [run.outcome.ends if run.outcome and run.is_exception else None for run in runs]),
        (_("Signed off by"), [", ".join(signers(by_run[run.id])) or None for run in runs]),
    ]
    if in_full:
        columns += [
            (_("ES"), [run.es for run in runs], "money"),
            (_("VaR limit"), [math.nan if run.limit is None else run.limit for run in runs], "money"),
            (_("End of the P&L"), [run.outcome and run.outcome.ends for run in runs]),
            (_("Method"), [method_name(run.method) for run in runs]),
            (_("Stored"), [run.stored_at.isoformat() for run in runs]),
            (_("Product version"), [run.version for run in runs]),
            (_("Remarks"), [" | ".join(map(remark_line, by_run[run.id])) for run in runs]),
        ]
    elif not any(run.currency for run in runs):
        del columns[named + 3]
    return Table.of(*columns)


def remark_line(remark: Remark) -> str:
    """A remark's kind, author, time and text, on one line."""
    text = " ".join(remark.text.split())
    return f"{REMARK_LABELS[remark.kind]}, {remark.author}, {remark.made_at.isoformat()}: {text}".rstrip(": ")


def remarks_table(remarks: Sequence[Remark], runs: Iterable[Run]) -> Table:
    """Sign-offs and comments, with the date and revision of each one's run."""
    by_id = {run.id: run for run in runs}
    return Table.of(
        (_("Date"), [by_id[remark.run].as_of for remark in remarks]),
        (_("Revision"), [by_id[remark.run].revision for remark in remarks]),
        (_("Kind"), [str(REMARK_LABELS[remark.kind]) for remark in remarks]),
        (_("Reviewer"), [remark.author for remark in remarks]),
        (_("Recorded"), [moment(remark.made_at) for remark in remarks]),
        (_("Comment"), [remark.text for remark in remarks]),
    )


def tested_table(result: MethodBacktest, currency: str) -> Table:
    """The backtested periods, the latest first, with the exceptions in bold."""
    days = result.days.iloc[::-1]
    return Table.of(
        (_("End of the P&L"), days.index),
        (with_unit(_("VaR"), currency), days["var"], "money"),
        (with_unit(_("P&L"), currency), days["pnl"], "money"),
        (_("Exception"), days["exception"]),
        emphasis=tuple(row for row, is_exception in enumerate(days["exception"]) if is_exception),
    )


def positions_table(portfolio: Portfolio) -> Table:
    """A run's positions under the headings of a positions file, so that its download can be loaded."""
    return positions_file(portfolio.positions)


def settings_table(settings: Settings) -> Table:
    """A run's settings, by the names that the library and links use."""
    chosen = {name: str(value) for name, value in asdict(settings).items() if value is not None}
    return Table.of((_("Setting"), chosen), (_("Value"), chosen.values()))
