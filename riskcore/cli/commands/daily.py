"""`riskcore daily`: compute, store and print the day's review, for a scheduler to run."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

from riskcore.cli import BAD_INPUT
from riskcore.cli.arguments.inputs import add_inputs, read_workspace
from riskcore.cli.arguments.parser import Arguments, Parser, number
from riskcore.cli.arguments.review import (
    add_rule,
    as_it_was,
    saved_workspace,
    undated,
    with_review_options,
)
from riskcore.cli.commands.history import add_store
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence, print_table, statement_json
from riskcore.errors import InputError
from riskcore.present.common.sentences import plain
from riskcore.present.review import fund as review_fund
from riskcore.present.review import sentences as review_sentences
from riskcore.present.review import tables as review_tables
from riskcore.readers import read_upload
from riskcore.review.append_prices import Read, add_prices
from riskcore.review.daily import Review, build_review
from riskcore.review.runs import Run
from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import Saved, WorkspaceStore
from riskcore.review.workspace import Workspace
from riskcore.text import Message, Note, _, message, warning

BREACH = 3
DEFAULT_NAME = "default"
MAIL_WHEN = ("always", "attention")
TRUST = {"green": "yes", "yellow": "with-care", "red": "no"}


def add_arguments(parser: Parser) -> None:
    """Declare the command's options."""
    add_inputs(parser)
    add_store(parser)
    add = parser.add_argument_group(_("review")).add_argument
    add("--workspace", metavar="NAME", help=_("a saved workspace; files and --positions are saved into it"))
    add(
        "--fetch", action="store_true", help=_("first download the new days, and whatever the positions lack")
    )
    add("--limit", metavar="AMOUNT", type=number, help=_("a limit on the whole portfolio's VaR"))
    add("--output", metavar="FILE", type=Path, help=_("also write the report: .html, .pdf or .xlsx"))
    add("--strict", action="store_true", help=_("exit 2 if the prices are stale or a limit was not checked"))
    add("--mail", action="store_true", help=_("also mail the summary and the PDF, as config.toml says"))
    add(
        "--mail-when",
        metavar="|".join(MAIL_WHEN),
        help=_("as --mail; with attention, only when something needs it"),
    )
    add_rule(parser)
    add_json(parser)


@contextmanager
def telling_of_failure(arguments: Arguments) -> Iterator[None]:
    """With --mail, the readers are told of a run that fails, since silence would look like a quiet day."""
    if arguments.mail_when not in (None, *MAIL_WHEN):
        raise InputError("--mail-when must be always or attention, not “{value}”.", value=arguments.mail_when)
    try:
        yield
    except Exception as error:
        if arguments.mail or arguments.mail_when:
            from riskcore.cli.mailing import mail_failure

            name = arguments.name or arguments.workspace or arguments.sample or DEFAULT_NAME
            print(plain(mail_failure(name, error)[1]), file=sys.stderr)
        raise


def run(arguments: Arguments) -> int:
    """Store and print the review. Exit status: 3 on a breach, else 2 if --strict, the report or the mail fails."""
    is_mailed = arguments.mail or arguments.mail_when
    if arguments.output or is_mailed:
        # Reports, mail and downloads are imported only when asked for, since every morning would pay for them.
        from riskcore.reports import build_report, format_of, write_report
    if arguments.output:
        format_of(arguments.output)
    path, read = arguments.store or store_path(), cache(read_upload)
    saved = saved_workspace(arguments, WorkspaceStore(path))
    workspace, notes = _workspace(arguments, saved, read)
    if not saved and WorkspaceStore(path).stamp(workspace.name):
        notes.append(
            warning(
                "The limits and settings of the saved workspace “{name}” were not used. For those, add --workspace.",
                name=workspace.name,
            )
        )
    store, market = RunStore(path), workspace.market(read)
    workspace, past_date = (
        as_it_was(workspace, market, store, arguments, may_revise=True) if saved else (workspace, None)
    )
    review = build_review(market, workspace, store.past(workspace.name))
    review = replace(review, notes=(*filter(None, [past_date]), *notes, *review.notes))
    if saved and (
        arguments.fetch or arguments.files or arguments.positions or arguments.match or arguments.proxy
    ):
        # A past date's positions must not replace today's, nor those converted to another currency their own.
        is_converted = bool(saved.workspace.currency) and workspace.currency != saved.workspace.currency
        names = (
            "uploads",
            "sample",
            "accepted",
            "corrections",
            *(
                ()
                if past_date or (is_converted and not arguments.positions)
                else ("portfolio", "total", "positions_file", "reading_choices")
            ),
        )
        brought = {name: getattr(workspace, name) for name in names}
        if brought.get("portfolio"):
            # Leaving lines out is agreed to for one run at a time.
            brought["portfolio"] = replace(brought["portfolio"], leave_out_unpriced=False)
        WorkspaceStore(path).update(saved, replace(saved.workspace, **brought))
    stored = store.add(review)
    problems = _doubts(review) if arguments.strict else []
    # The report and the mail go out before anything is printed, since a pager can hold the printing up.
    written = None
    if arguments.output:
        try:
            written = write_report(
                arguments.output, review, workspace, methods=arguments.method, standing=store.standing(review)
            )
        except InputError as error:
            # A report that is open in another program must not hide a breach.
            problems += error.problems

    def pdf() -> bytes:
        if written and format_of(written) == "pdf":
            return written.read_bytes()
        report = build_report(review, workspace, methods=arguments.method, standing=store.standing(review))
        return report.render("pdf")

    mail = outcome = None
    if is_mailed:
        from riskcore.cli.mailing import mail_review

        mail, outcome = mail_review(
            review, stored, problems, pdf, is_always=arguments.mail_when != "attention"
        )
        if mail in ("failed", "incomplete"):
            problems, outcome = [*problems, outcome], None
    if arguments.json:
        print_json(_content(review, stored) | {"mail": mail}, review.notes)
    else:
        _print(review, stored, past_date)
        if outcome:
            print_sentence(outcome)
    for problem in problems:
        print(plain(problem), file=sys.stderr)
    return BREACH if review.status == "breach" else BAD_INPUT if problems else 0


def _doubts(review: Review) -> list[Message]:
    """What --strict does not let pass: stale prices, and limits that were not checked."""
    stale: list[Message] = [review.dating] if review.dating and review.dating.is_warning else []
    return stale + ([review_sentences.unchecked_sentence(review)] if review.unchecked else [])


def _workspace(arguments: Arguments, saved: Saved | None, read: Read) -> tuple[Workspace, list[Note]]:
    """What this run computes, and what the new files did to a saved workspace's data."""
    base = undated(saved)
    workspace, notes = read_workspace(arguments, base), list[Note]()
    if base and arguments.files:
        addition = add_prices(base, workspace.uploads[len(base.uploads) :], read)
        notes += addition.notes
        kept = base if addition.changes_nothing else addition.workspace
        workspace = replace(
            workspace,
            uploads=kept.uploads,
            sample=kept.sample,
            accepted=kept.accepted,
            corrections=kept.corrections,
        )
    if arguments.fetch:
        from riskcore.cli.commands.fetch import with_new_days

        workspace, fetched = with_new_days(workspace, read)
        notes += fetched
    return with_review_options(workspace, arguments, arguments.sample or DEFAULT_NAME, read), notes


def _print(review: Review, stored: Run, past_date: Note | None) -> None:
    leading = [entry for entry in (review.new_terms, past_date) if entry]
    print_notes(leading)
    behind = review_sentences.behind_sentence(review.change, review.currency) if review.change else None
    details = (
        review_sentences.exact_sentence(review),
        behind,
        review_sentences.latest_pnl_sentence(review),
        review_sentences.light_sentence(review),
        review_sentences.statement_sentence(review),
    )
    for sentence in (*review_sentences.summary(review), *filter(None, details)):
        print_sentence(sentence)
    print_sentence(review_sentences.history_sentence(review))
    print_sentence(review_sentences.basis_sentence(review))
    if review.limits:
        print_table(review_tables.limits_table(review))
    for sentence in review_fund.fund_sentences(review):
        print_sentence(sentence)
    if review.fund:
        print_table(review_fund.year_table(review, review.fund))
        for sentence in (*review_fund.year_sentences(review.fund), review_fund.CAVEAT):
            print_sentence(sentence)
    if review.change:
        print_table(review_tables.change_table(review, review.change))
    print_notes(entry for entry in review.notes if entry not in leading)
    print_sentence(
        message("Stored under “{name}” as revision {revision}.", name=stored.name, revision=stored.revision)
    )


def _content(review: Review, stored: Run) -> dict[str, Any]:
    change, track = review.change, review.track
    keys = ("name", "as_of", "revision", "value", "var", "es", "method", "confidence", "horizon", "status")
    return {key: getattr(stored, key) for key in keys} | {
        **statement_json(review.result),
        "trust": TRUST[review.trust_level],
        "warnings": review.warnings,
        "limits": [
            {key: getattr(use.limit, key) for key in ("book", "measure", "confidence", "horizon", "rule")}
            | {"tag": use.limit.tag and dict(zip(("heading", "value"), use.limit.tag, strict=True))}
            | {"limit": use.allowed, "used": use.used, "status": use.status}
            for use in review.limits
        ],
        "fund": _fund_json(review),
        "change": change
        and {
            "since": change.since,
            "stored": change.is_stored,
            "previous_var": change.before,
            "parts": change.parts,
            "trades": [asdict(trade) for trade in change.trades],
        },
        "backtest": track
        and {
            "observations": track.observations,
            "stored": track.stored,
            "exceptions": track.exceptions,
            "zone": track.zone,
            "verdict": track.verdict,
            "latest": {
                "date": track.last_ends,
                "var": track.last_var,
                "pnl": track.last_pnl,
                "exception": track.last_is_exception,
                "stored": track.last_is_stored,
            },
        },
    }


def _fund_json(review: Review) -> dict[str, Any] | None:
    if (use := review.rule_use) is None or use.basis is None:
        return None
    reference, year = use.limit.reference, review.fund
    return {
        "approach": "relative" if reference else "absolute",
        "net_assets": use.basis.net_assets,
        "reference": reference and reference.name,
        "reference_var": reference and use.allowed / use.limit.amount,
        "scaled": use.basis.is_scaled,
        "year": year and asdict(year) | {"to_report": year.is_to_be_reported},
    }
