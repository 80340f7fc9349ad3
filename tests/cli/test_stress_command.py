import pytest

from riskcore.locations import SAMPLE_FOLDER

SHARES = ("stress", "--sample", "shares", "--method", "historical")


def test_a_file_alone_gives_an_answer(command):
    status, text, _errors = command("stress", SAMPLE_FOLDER / "mexico_2003.csv")
    assert status == 0 and "“Prices −20%”: a loss of 200,000" in text
    content = command("stress", SAMPLE_FOLDER / "mexico_2003.csv", "--json")[1]
    worst = content["scenarios"][0]
    assert (worst["key"], worst["pnl"]) == ("prices-20", pytest.approx(-200_000))
    assert worst["times_var"] == pytest.approx(200_000 / content["results"][0]["var"])
    assert sum(worst["positions"].values()) == pytest.approx(-200_000)
    assert worst["moves"][0] == {"factor": "ALFA-A", "percent": pytest.approx(-20)}
    assert content["reverse"] is None and content["stressed_var"]["start"] == "2003-02-03"


def test_every_flag_and_a_saved_set(command, tmp_path, mexico):
    file = tmp_path / "set.json"
    flags = ["--shock", "ALFA-A=-10%", "--replay", "2003-03-03:2003-03-31", "--loss", 3000, "--worst", 5]
    flags += ["--volatility-times", 2]
    content = command(*SHARES, *flags, "--save-scenarios", file, "--json")[1]
    own = [one for one in content["scenarios"] if one["kind"] == "own"]
    replayed = 1000 * mexico.iloc[-1] @ (mexico.loc["2003-03-31"] / mexico.loc["2003-03-03"] - 1)
    assert sorted(one["pnl"] for one in own) == pytest.approx(sorted([-2095, replayed]))
    assert content["reverse"]["pnl"] == pytest.approx(-3000) and len(content["worst_periods"]) == 10
    assert content["pushed_var"]["var"] == pytest.approx(2 * content["pushed_var"]["usual_var"], rel=0.03)
    assert command(*SHARES, "--scenario-file", file, "--json")[1]["scenarios"] == content["scenarios"]
    assert "La forma más plausible de perder 3,000.00 MXN" in command(*SHARES, *flags, "--lang", "es")[1]
    saved = file.read_bytes()
    assert command(*SHARES, "--shock", "prices=1%", "--save-scenarios", file)[0] == 2
    assert file.read_bytes() == saved


def test_the_pnl_is_split_by_a_grouping(command):
    content = command("stress", "--sample", "mixed", "--method", "delta-normal", "--by", "Type", "--json")[1]
    worst = content["scenarios"][0]
    assert content["by"] == "type" and {"asset", "bond"} <= worst["groups"].keys()
    assert sum(worst["groups"].values()) == pytest.approx(worst["pnl"])


def test_help(command, capsys):
    with pytest.raises(SystemExit):
        command("stress", "--help")
    assert "prices=-10%" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--shock", "ALFA=-10%"], "ALFA-A"),
        (["--shock", "ALFA-A=-10"], "with its unit"),
        (["--by", "Sector"], "position, book, currency, type, not by “Sector”"),
        (["--spread"], "needs at least one --shock"),
        (["--replay", "2008-09-12:2008-10-27"], "does not cover"),
        (["--replay", "2008"], "two dates"),
        (["--worst", "2.5"], "whole number"),
        (["--loss", "0"], "above zero"),
        (["--correlation-push", "50"], "0 to 1"),
        (["--scenario-file", SAMPLE_FOLDER / "mexico_2003.csv"], "not valid JSON"),
    ],
)
def test_bad_input(command, flags, complaint):
    status, output, errors = command(*SHARES, *flags)
    assert (status, output) == (2, "") and complaint in errors
