"""Keep the Spanish catalogues in step with the source.

python scripts/translations.py [PATH...]          list what is missing or wrong, for these sources or all
python scripts/translations.py --add PART < JSON  add {"English": "Español"} pairs to the catalogue PART
python scripts/translations.py --prune            remove the entries that no source uses
"""

import argparse
import ast
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "riskcore" / "text" / "catalogues" / "es"
SOURCES = (ROOT / "riskcore", ROOT / "pages")

# The functions that take templates, and how many of their first arguments are templates.
MARKERS = {"_": 1, "message": 1, "note": 1, "warning": 1, "say": 1, "InputError": 1, "plural": 2}


def fields(template: str) -> set[tuple[str, str | None]]:
    return {
        (name, form) for _text, name, form, _conversion in Formatter().parse(template) if name is not None
    }


def calls(paths: tuple[Path, ...]) -> Iterator[tuple[str, ast.Call, list[ast.expr]]]:
    for path in paths:
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in MARKERS:
                    yield f"{file.name}:{node.lineno}", node, node.args[: MARKERS[node.func.id]]


def templates(paths: tuple[Path, ...] = SOURCES) -> tuple[set[str], list[str]]:
    """The templates in the sources, and the faults in how they are called."""
    found, faults = set(), []
    for place, call, arguments in calls(paths):
        given = {keyword.arg for keyword in call.keywords} | ({"count"} if len(arguments) == 2 else set())
        for argument in arguments:
            if isinstance(argument, ast.JoinedStr | ast.IfExp | ast.BinOp):
                faults.append(f"{place}: a template must be one literal")
            elif isinstance(argument, ast.Constant) and isinstance(argument.value, str):
                found.add(argument.value)
                if None not in given and (absent := {name for name, _form in fields(argument.value)} - given):
                    faults.append(f"{place}: no value for {sorted(absent)}")
    return found, faults


def load(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        return {entry.id: entry.string for entry in read_po(file) if entry.id}


def save(path: Path, entries: dict[str, str]) -> None:
    catalogue = Catalog(locale="es")
    for template, text in sorted(entries.items()):
        catalogue.add(template, text).flags.clear()
    with path.open("wb") as file:
        file.write(b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n')
        write_po(file, catalogue, width=110, omit_header=True)


def catalogues() -> dict[Path, dict[str, str]]:
    return {path: load(path) for path in sorted(FOLDER.glob("*.po"))}


def faults(paths: tuple[Path, ...] = SOURCES) -> list[str]:
    used, found = templates(paths)
    known: dict[str, str] = {}
    for path, entries in catalogues().items():
        for template, text in entries.items():
            if template in used and template in known:
                found.append(f"{path.name}: also in another catalogue: {template}")
            if template in used and fields(text) != fields(template):
                found.append(f"{path.name}: the fields differ: {template}")
            if template not in used and paths == SOURCES:
                found.append(f"{path.name}: unused: {template}")
            known[template] = text
    missing = sorted(template for template in used if not known.get(template))
    return found + [f"missing: {json.dumps(template, ensure_ascii=False)}" for template in missing]


def add(part: str, pairs: dict[str, str]) -> None:
    target = FOLDER / f"{part}.po"
    existing = catalogues()
    entries = existing.pop(target, {})
    elsewhere = {template for other in existing.values() for template in other}
    save(target, entries | {template: text for template, text in pairs.items() if template not in elsewhere})


def prune() -> None:
    unclaimed, _faults = templates()
    for path, entries in catalogues().items():
        save(path, {template: text for template, text in entries.items() if template in unclaimed})
        unclaimed -= entries.keys()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--add", metavar="PART")
    parser.add_argument("--prune", action="store_true")
    options = parser.parse_args()
    if options.add:
        add(options.add, json.load(sys.stdin))
    elif options.prune:
        prune()
    elif found := faults(tuple(options.paths) or SOURCES):
        print("\n".join(found))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
