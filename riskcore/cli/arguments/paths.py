"""The files that a command names: wildcards in those it reads, and a guard on those it writes."""

import glob
import os
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from riskcore.cli.arguments.parser import Arguments
from riskcore.errors import InputError
from riskcore.locations import SAMPLE_FOLDER
from riskcore.review.storage.location import store_path
from riskcore.samples import SAMPLES

# Every other FILE argument is read.
WRITTEN = ("output", "save_scenarios")
# Excel keeps such a file beside a workbook while it is open.
LOCK_PREFIX = "~$"


def settle_files(arguments: Arguments, flags: Mapping[str, str]) -> None:
    """Expand the wildcards in `arguments`, and refuse to write over an input or the store.

    `flags` has the flag of each argument that names files, by the argument's name.
    """
    given = {name: value for name in flags if (value := getattr(arguments, name))}
    read: list[str] = []
    # Single files come first, so that `*.csv --positions book.csv` does not read the book as prices.
    for name in sorted(given.keys() - {*WRITTEN, "store"}, key=lambda name: isinstance(given[name], list)):
        if isinstance(given[name], list):
            setattr(arguments, name, _expanded(given[name], read))
            read += getattr(arguments, name)
        else:
            setattr(arguments, name, _only_match(given[name], flags[name]))
            read.append(getattr(arguments, name))
    # A store may not exist yet, so brackets alone do not make its name a pattern.
    if set(str(given.get("store", ""))) & set("*?"):
        arguments.store = Path(_only_match(str(arguments.store), flags["store"]))
    if sample := SAMPLES.get(getattr(arguments, "sample", "")):
        read += [str(SAMPLE_FOLDER / file) for file in (*sample.files, sample.positions_file)]
    for name in given.keys() & WRITTEN:
        _check_written(given[name], flags[name], read, getattr(arguments, "store", None))


def is_same_file(one: str | Path, other: str | Path) -> bool:
    """Whether two names lead to one file, through any link, or would where case is ignored, as on Windows."""
    with suppress(OSError, ValueError):
        if Path(one).samefile(other):
            return True
    with suppress(OSError, ValueError):
        return _folded(one) == _folded(other)
    return False


def _folded(path: str | Path) -> str:
    return unicodedata.normalize("NFD", os.path.realpath(path)).casefold()


def _check_written(path: str | Path, flag: str, read: Sequence[str], store: Path | None) -> None:
    for file in read:
        if is_same_file(path, file):
            raise InputError(
                "{flag} names {path}, which is one of the inputs. Choose another file.", flag=flag, path=file
            )
    if any(is_same_file(path, one) for one in (store, store_path()) if one):
        raise InputError("{flag} names the store itself. Choose another file.", flag=flag)


def _matches(word: str) -> list[str]:
    """The files that a word names, in order. The shells of Windows leave this to the program."""
    if os.path.lexists(word) or not set(word) & set("*?["):
        return [word]
    # Brackets are first taken as part of a name, as in "Prices [2024]/*.csv".
    for pattern in (word.replace("[", "[[]"), word):
        found = filter(os.path.isfile, glob.glob(pattern))  # noqa: PTH207 (Path.glob takes no absolute pattern)
        if files := sorted(file for file in found if not Path(file).name.startswith(LOCK_PREFIX)):
            return files
    raise InputError("No file matches {pattern}. Check its name and folder.", pattern=word)


def _only_match(word: str, flag: str) -> str:
    first, *more = _matches(word)
    if more:
        raise InputError(
            "{flag} takes one file, and {pattern} matches {count}: {files}. Name one of them.",
            flag=flag,
            pattern=word,
            count=1 + len(more),
            files=[first, *more],
        )
    return first


def _expanded(words: Sequence[str], named: Sequence[str]) -> list[str]:
    """A wildcard adds only the files that the command does not name already."""
    seen, files = set(map(os.path.realpath, filter(os.path.exists, (*words, *named)))), []
    for word in words:
        found = _matches(word)
        if found != [word]:
            found = [file for file in found if os.path.realpath(file) not in seen]
            seen.update(map(os.path.realpath, found))
        files += found
    return files
