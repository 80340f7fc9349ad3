"""Keep the Spanish catalogue in step with the source.

python scripts/translations.py               list what is missing, unused or wrong
python scripts/translations.py --add < JSON  add {"English": "Español"} pairs
python scripts/translations.py --prune       remove the entries that no source or release uses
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
CATALOGUE = ROOT / "riskcore" / "text" / "catalogues" / "es.po"
SOURCES = (ROOT / "riskcore", ROOT / "pages")
RELEASES = ROOT / "tests" / "release"

# The functions that take templates, and how many of their first arguments are templates.
MARKERS = {"_": 1, "message": 1, "note": 1, "warning": 1, "say": 1, "plural": 2}
MARKERS |= {"InputError": 1, "AccessError": 1}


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


def released() -> set[str]:
    """The templates that users' stored notes may hold, which keep their Spanish after the source drops them."""
    return {one for file in RELEASES.glob("*/stored_templates.json") for one in json.loads(file.read_bytes())}


def load() -> dict[str, str]:
    with CATALOGUE.open("rb") as file:
        return {entry.id: entry.string for entry in read_po(file) if entry.id}


def save(entries: dict[str, str]) -> None:
    catalogue = Catalog(locale="es")
    for template, text in sorted(entries.items()):
        catalogue.add(template, text).flags.clear()
    with CATALOGUE.open("wb") as file:
        file.write(b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n')
        write_po(file, catalogue, width=110, omit_header=True)


def faults(paths: tuple[Path, ...] = SOURCES) -> list[str]:
    (used, found), known = templates(paths), load()
    for template in sorted(used):
        if not known.get(template):
            found.append(f"missing: {json.dumps(template, ensure_ascii=False)}")
        elif fields(known[template]) != fields(template):
            found.append(f"the fields differ: {template}")
    unused = known.keys() - used - released() if paths == SOURCES else ()
    return found + [f"unused: {template}" for template in sorted(unused)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--add", action="store_true")
    parser.add_argument("--prune", action="store_true")
    options = parser.parse_args()
    if options.add:
        save(load() | json.load(sys.stdin))
    elif options.prune:
        used = templates()[0] | released()
        save({template: text for template, text in load().items() if template in used})
    elif found := faults():
        print("\n".join(found))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
