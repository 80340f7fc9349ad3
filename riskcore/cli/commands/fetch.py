"""`riskcore fetch`: download prices into a file, or add the new days to it."""

import sys
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

from riskcore.cli import BAD_INPUT
from riskcore.cli.arguments.files import read_positions_file
from riskcore.cli.arguments.parser import Arguments, Parser
from riskcore.cli.output import add_json, print_json, print_notes, print_sentence, print_table
from riskcore.errors import InputError
from riskcore.present.common.sentences import plain
from riskcore.present.downloads import downloads_table
from riskcore.readers import Upload, read_upload
from riskcore.review.append_prices import Read
from riskcore.review.downloads.configuration import open_client
from riskcore.review.downloads.download import DEFAULT_START, Download, Downloader, check_sources
from riskcore.review.downloads.needs import split_symbols
from riskcore.review.workspace import Workspace
from riskcore.sources import SOURCES
from riskcore.sources.download_file import is_download
from riskcore.sources.quotes import Quotes
from riskcore.sources.yahoo import YAHOO_TERMS
from riskcore.text import Note, _, message, note, warning


def add_arguments(parser: Parser) -> None:
    """Declare the command's options."""
    add = parser.add_argument
    add(
        "symbols",
        nargs="*",
        metavar="SYMBOL",
        help=_("such as AAPL, WALMEX.MX, EURUSD, TRM, CETES or fred:DGS10"),
    )
    add(
        "--output",
        metavar="FILE",
        type=Path,
        help=_("the CSV file to write; an earlier download is continued"),
    )
    add("--positions", metavar="FILE", help=_("get all that these positions need, with exchange rates"))
    add("--currency", metavar="CODE", help=_("the base currency, which other positions are converted into"))
    add(
        "--start", metavar="DATE", help=_("the first date; {date} by default", date=DEFAULT_START.isoformat())
    )
    add("--check", action="store_true", help=_("only test that each source answers"))
    add("--positions-decimal", metavar="point|comma", help=_("the decimal mark of the positions file"))
    add(
        "--positions-date-order",
        metavar="dmy|mdy|ymd",
        help=_("the order of the dates in the positions file"),
    )
    add_json(parser)


def run(arguments: Arguments) -> int:
    """Write what arrives. The exit status is 2 if anything did not, though the file has the rest."""
    if arguments.check:
        return _check(arguments)
    workspace, start = _workspace(arguments), _start(arguments.start)
    downloader = Downloader(workspace, open_client(), start=start, read=cache(read_upload), report=_progress)
    try:
        downloader.get_symbols(_symbols(arguments.symbols))
        downloader.get_for_positions()
        downloader.get_new_days()
    finally:
        download = downloader.result()
        if download.arrived:
            _write(arguments.output, download.workspace.uploads[0].content)
    notes = [*download.notes, *_terms(download)]
    if arguments.json:
        print_json({"series": list(map(_facts, download.arrived)), "problems": download.problems}, notes)
    else:
        print_sentence(download.summary)
        if download.arrived:
            print_table(downloads_table(download.arrived))
        print_notes(notes)
    for problem in download.problems:
        print(plain(problem), file=sys.stderr)
    return BAD_INPUT if download.problems else 0


def with_new_days(workspace: Workspace, read: Read) -> tuple[Workspace, list[Note]]:
    """For `daily --fetch`: the workspace with all that its positions need, and a warning for each failure."""
    if workspace.sample:
        raise InputError("A sample has no new days to download. Give --positions or --workspace.")
    downloader = Downloader(workspace, open_client(), read=read, report=_progress)
    downloader.get_for_positions()
    downloader.get_new_days()
    download = downloader.result()
    if not download.workspace.uploads:
        raise InputError(
            download.problems or message("Give --positions or --workspace, to say what to download.")
        )
    notes = [*map(warning, download.problems), note(download.summary), *download.notes]
    # The valuation date is the command's to set.
    return replace(download.workspace, settings=workspace.settings), notes


def _symbols(words: list[str]) -> list[str]:
    """A quoted word is one symbol, even with a space in it."""
    parts = [part.strip() for word in words for part in word.split(",") if part.strip()]
    return parts if any(" " in part for part in parts) else split_symbols(" ".join(parts))


def _workspace(arguments: Arguments) -> Workspace:
    path = arguments.output
    if path is None or path.suffix.lower() != ".csv":
        raise InputError("Name the CSV file to write, as in: riskcore fetch AAPL MSFT --output prices.csv")
    if not path.parent.is_dir():
        raise InputError("There is no folder {path}. Create it, or choose another.", path=str(path.parent))
    uploads = tuple(one for one in ([Upload.of(path)] if path.exists() else []) if one.content)
    if uploads and not is_download(uploads[0].content):
        raise InputError(
            "{path} is not an earlier download, and would be lost. Choose another file.", path=str(path)
        )
    if not (uploads or arguments.symbols or arguments.positions):
        raise InputError("Give the symbols to download, or --positions.")
    portfolio = read_positions_file(arguments) if arguments.positions else None
    return Workspace(uploads=uploads, portfolio=portfolio, currency=arguments.currency or "")


def _start(text: str | None) -> date:
    try:
        start = date.fromisoformat(text) if text else DEFAULT_START
    except ValueError:
        raise InputError("“{text}” is not a date. Write it as 2024-12-31.", text=text) from None
    if start > date.today():
        raise InputError("--start is in the future. Give an earlier date.")
    return start


def _progress(name: str, done: int, total: int) -> None:
    if sys.stderr.isatty():
        shown = "".join(filter(str.isprintable, name))
        print(
            _("Downloading {name}: {number} of {total}", name=shown, number=done + 1, total=total),
            file=sys.stderr,
        )


def _write(path: Path, content: bytes) -> None:
    """The earlier download is replaced only once the new one is whole."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(
            "{path} cannot be written: {reason}.", path=str(path), reason=error.strerror
        ) from None


def _terms(download: Download) -> list[Note]:
    return [note(YAHOO_TERMS)] if any(one.source == "yahoo" for one in download.arrived) else []


def _facts(series: Quotes) -> dict[str, object]:
    keys = ("name", "source", "symbol", "currency", "first", "last", "fetched")
    return {key: getattr(series, key) for key in keys}


def _check(arguments: Arguments) -> int:
    found = check_sources(open_client())
    problems = [one for one in found.values() if not isinstance(one, Quotes)]
    if arguments.json:
        series = [_facts(one) for one in found.values() if isinstance(one, Quotes)]
        print_json({"series": series, "problems": problems})
        return BAD_INPUT if problems else 0
    for key, one in found.items():
        if isinstance(one, Quotes):
            one = message(
                "{source} answers: {name} was {value} on {date}.",
                source=SOURCES[key].label,
                name=one.name,
                value=one.values.iloc[-1],
                date=one.last,
            )
        print_sentence(one)
    return BAD_INPUT if problems else 0
