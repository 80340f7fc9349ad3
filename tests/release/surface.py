"""What the product offers to programs and keeps on disk, as plain data.

At a release, `python -m tests.release.surface FOLDER` records it, and the tests then hold every later version to it.
"""

import contextlib
import dataclasses
import enum
import inspect
import io
import json
import re
import shutil
import sys
import tempfile
import typing
from pathlib import Path

import riskcore
from pages.common.navigation import PAGES
from riskcore.cli import COMMANDS, main
from riskcore.locations import APP_FOLDER, SAMPLE_FOLDER
from riskcore.market.data import SeriesInfo
from riskcore.methods import METHODS
from riskcore.review.daily import Figures
from riskcore.review.workspace import Workspace
from scripts import translations

CLASSIC = ["--method", "delta-normal", "--method", "historical", "--method", "monte-carlo"]
VARIATIONS = [
    "",
    "--confidence 95 --horizon 10",
    "--covariance equal --quantile linear --include-mean",
    "--lambda 0.97 --window 80 --revaluation linear --horizon 5 --horizon-rule square-root",
]


def run(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main([str(word) for word in words])
    return output.getvalue()


def as_json(*words):
    return json.loads(run(*words, "--json"))


def parameters(function):
    """Each as its name, how it may be passed, and its default where that is a plain value."""

    def default(value):
        plain = value is None or isinstance(value, bool | int | float | str | tuple)
        return "required" if value is inspect.Parameter.empty else repr(value) if plain else "optional"

    found = inspect.signature(function).parameters.values()
    return [[one.name, one.kind.name, default(one.default)] for one in found]


def calls():
    """The parameters of every exported function and class, and of the classes' public methods."""
    found = {}
    for name in riskcore.__all__:
        if callable(exported := getattr(riskcore, name)):
            found[name] = parameters(exported)
        if inspect.isclass(exported):
            for member, value in inspect.getmembers(exported):
                if not member.startswith("_") and (inspect.isfunction(value) or inspect.ismethod(value)):
                    found[f"{name}.{member}"] = parameters(value)
    return found


def attributes():
    """The public attributes of the exported classes, and of the results that the functions return."""
    market = riskcore.read_market(SAMPLE_FOLDER / "mexico_2003.csv")
    longer = riskcore.read_market(SAMPLE_FOLDER / "peso_exchange_rates.csv")
    result = riskcore.value_at_risk(market, confidence=0.95)
    backtest = riskcore.run_backtest(market, None, "historical", window=30, confidence=0.9)
    stress = riskcore.standard_stress(result)
    objects = {
        "riskcore": riskcore,
        "MethodResult": result.results[0],
        "Diversification": result.diversification(),
        "Note": result.notes[0],
        "Backtest": backtest,
        "MethodBacktest": backtest.results[0],
        "a test": backtest.results[0].tests["kupiec"],
        "Components": riskcore.components(result),
        "StressTest": stress,
        "a stress outcome": stress.worst,
        "DecayFit": riskcore.fit_decay(market.frame.iloc[:, 0].pct_change()),
        "RiskResult": result,
        "MarketData": market,
        "GivenMarket": riskcore.GivenMarket.from_volatilities({"A": 1}, [0.01]),
        "Portfolio": result.portfolio,
        "Position": result.portfolio.positions[0],
        "Settings": result.settings,
        "Curve": riskcore.Curve("C", (riskcore.Node("A", 28),)),
        "Node": riskcore.Node("A", 28),
        "Scenario": riskcore.Scenario("S", (riskcore.Shock("A", 1),)),
        "Shock": riskcore.Shock("A", 1),
        "InputError": riskcore.InputError("The comment is empty."),
    }
    found = {name: [one for one in dir(value) if not one.startswith("_")] for name, value in objects.items()}
    found["riskcore"] = riskcore.__all__
    found["tests"] = list(backtest.results[0].tests)
    found["duration test's working"] = list(backtest.results[0].tests["duration"].working)
    found["recommended's working"] = list(
        riskcore.value_at_risk(longer, None, "recommended").results[0].working
    )
    found["RiskResult.to_frame"] = list(result.to_frame())
    found["Backtest.to_frame"] = list(backtest.to_frame())
    found["MethodBacktest.days"] = list(backtest.results[0].days)
    found["Components.frame"] = list(objects["Components"].frame)
    return found


def flags():
    """By command, each flag alone if it is a switch, and otherwise with each choice or with `VALUE`."""
    found = {}
    for command in COMMANDS:
        listed = re.findall(r"^  (?:-h, )?(--[\w-]+)(?: (\S+))?", run(command, "--help"), re.MULTILINE)
        found[command] = [
            f"{flag} {choice}".strip()
            for flag, value in listed
            for choice in ([""] if not value else ["VALUE", *(value.split("|") if "|" in value else [])])
        ]
    return found | {"methods": list(METHODS)}


def key_paths(content, path=""):
    if isinstance(content, list):
        return {path} | {found for item in content for found in key_paths(item, f"{path}[]")}
    if isinstance(content, dict):
        return {path} | {one for key, item in content.items() for one in key_paths(item, f"{path}.{key}")}
    return {path}


def json_keys():
    with tempfile.TemporaryDirectory() as folder:
        store, sample = ["--store", f"{folder}/store.sqlite"], ["--sample", "currencies"]
        book = shutil.copy(SAMPLE_FOLDER / "currencies_positions.csv", folder)
        daily = [
            "daily",
            SAMPLE_FOLDER / "peso_exchange_rates.csv",
            "--positions",
            book,
            "--limit",
            1,
            *store,
        ]
        run(*daily, "--as-of", "2020-03-02")
        with Path(book).open("a", encoding="utf-8") as file:
            file.write(Path(book).read_text(encoding="utf-8").splitlines()[-1])
        stress = (
            "--shock currencies=10% --replay 2020-02-28:2020-03-31 --worst 5 --loss 5e6 --volatility-times 2"
        )
        commands = [
            ["inspect", SAMPLE_FOLDER / "mexico_2003.csv"],
            ["var", *sample],
            ["backtest", *sample, "--method", "historical", "--last", 300],
            ["stress", *sample, *stress.split()],
            ["report", *sample, "--output", f"{folder}/report.html", *store],
            [*daily, "--as-of", "2020-03-03"],
            ["history", "--recompute", *store],
        ]
        found = {words[0]: key_paths(as_json(*words)) for words in commands}
    return {name: sorted(one for one in paths if one and one[-1] != "]") for name, paths in found.items()}


def figures():
    """The classic methods on the samples, by command."""
    found = {}
    for sample in ("currencies", "mixed", "shares"):
        for variation in VARIATIONS:
            words = f"var --sample {sample} {variation}".strip()
            content = as_json(*words.split(), *CLASSIC)
            found[words] = [
                content["value"],
                *(one[key] for one in content["results"] for key in ("var", "es")),
            ]
    for words in (
        "backtest --sample currencies --last 400",
        "backtest --sample shares --window 40 --confidence 90",
    ):
        results = as_json(*words.split(), *CLASSIC)["results"]
        found[words] = [one[key] for one in results for key in ("exceptions", "average_var", "quantile_loss")]
    return found


def stored_fields():
    """The path to every dataclass field and enum value that the store or a workspace file holds."""

    def paths(kind, path):
        yield path
        for part in typing.get_args(kind):
            yield from paths(part, path)
        if inspect.isclass(kind) and issubclass(kind, enum.Enum):
            yield from (f"{path}={member.value}" for member in kind)
        if dataclasses.is_dataclass(kind):
            for name, hint in typing.get_type_hints(kind).items():
                yield from paths(hint, f"{path}.{name}")

    roots = {"workspace": Workspace, "figures": Figures, "series": SeriesInfo}
    return {name: sorted(set(paths(kind, name))) for name, kind in roots.items()}


def stored_templates():
    """The English of every message that a stored note may hold; it is the key to that note's Spanish."""
    package = APP_FOLDER / "riskcore"
    shown_only = {"present", "derivations", "reports", "learn", "cli"}
    folders = tuple(one for one in [*package.glob("*.py"), *package.glob("*/")] if one.name not in shown_only)
    library = translations.templates(folders)[0]
    of_commands = {
        texts[0].value
        for _place, call, texts in translations.calls((package / "cli",))
        if call.func.id in ("note", "warning") and hasattr(texts[0], "value")
    }
    return sorted(library | of_commands)


def routes():
    return {"routes": list(PAGES)}


if __name__ == "__main__":
    for part in (calls, attributes, flags, json_keys, figures, stored_fields, stored_templates, routes):
        text = json.dumps(part(), indent=0, ensure_ascii=False)
        # The innermost lists of short items stay on one line.
        if part in (calls, figures):
            text = re.sub(r"\[\n([^][]*)\n\]", lambda found: f"[{found[1].replace(chr(10), ' ')}]", text)
        (Path(sys.argv[1]) / f"{part.__name__}.json").write_text(text + "\n", encoding="utf-8")
