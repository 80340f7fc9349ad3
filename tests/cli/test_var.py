import pytest
from pytest import approx

from riskcore import value_at_risk
from riskcore.cli import COMMANDS
from riskcore.locations import SAMPLE_FOLDER

PRICES, POSITIONS = SAMPLE_FOLDER / "mexico_2003.csv", SAMPLE_FOLDER / "shares_positions.csv"


@pytest.mark.parametrize("confidence", ["0.95", "95", "95%"])
def test_the_published_figure_as_json(command, confidence):
    words = ["--method", "historical", "--revaluation", "linear", "--confidence", confidence, "--json"]
    status, answer, _errors = command("var", PRICES, "--positions", POSITIONS, *words)
    assert (status, answer["as_of"], answer["value"]) == (0, "2003-06-30", approx(55_460))
    assert [(row["method"], row["var"]) for row in answer["results"]] == [
        ("historical", approx(1170.45, abs=0.005))
    ]


def test_every_option_reaches_the_library(command, mexico):
    flags = (
        "--horizon 5 --window 60 --lambda 0,9 --as-of 2003-06-13 --scenarios 2000 --seed 7 --quantile linear"
    )
    answer = command("var", PRICES, *flags.split(), "--value", 500, "--include-mean", "--json")[1]
    settings = {"horizon": 5, "window": 60, "decay": 0.9, "as_of": "2003-06-13", "scenarios": 2000, "seed": 7}
    expected = value_at_risk(mexico, quantile="linear", include_mean=True, **settings)
    assert [row["var"] for row in answer["results"]] == approx([one.var / 2000 for one in expected.results])


def test_text_leads_with_the_answer_in_the_language_asked(command):
    output = command(
        "var", "--sample", "shares", "--method", "historical", "--confidence", 95, "--lang", "es-CO"
    )[1]
    assert output.startswith("Con 95% de confianza, el portafolio no perderá más de 1.157,80 MXN")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["var"], "at least one file"),
        (["var", "absent.csv"], "no file absent.csv"),
        (["vra"], "not a command"),
        (["var", PRICES, "--confidnce", 9], "--confidence"),
        (["var", PRICES, "--confidence", 100], "Confidence must be from"),
        (["var", PRICES, "--horizon", "ten"], "--horizon needs a number"),
        (["var", PRICES, "--value", "1.500.000"], "--value needs a number"),
        (["var", PRICES, "--value", "1,500,000", "--lang", "es-CO"], "--value necesita un número"),
        (["var", PRICES, "--horizon"], "--horizon needs a value"),
        (["var", PRICES, "--lambda", "nan"], "--lambda needs a number"),
        (["var", PRICES, "--scenarios", 10**12], "5,000,000"),
        (["var", PRICES, "--value", -5], "above 0"),
        (["var", PRICES, "--method", "histórico"], "historical"),
        (["var", PRICES, "--as-of", "03/04/2003"], "Write it as"),
        (["var", PRICES, "--lang", "fr"], "en or es"),
    ],
)
def test_bad_input_is_one_message_and_status_2(command, words, said):
    status, output, errors = command(*words, "--json") if words[-1] != "--horizon" else command(*words)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert said in errors


def test_a_zero_price_can_be_dropped(command, tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text("date,P\n2024-03-04,100\n2024-03-05,0\n2024-03-06,101\n2024-03-07,99\n")
    assert "P is 0 on 5 Mar 2024" in command("var", file)[2]
    answer = command("var", file, "--drop-nonpositive", "--method", "historical", "--json")[1]
    assert answer["results"][0]["var"] == approx(1e6 * 2 / 101)
    assert any("dropped: 1, in P" in note for note in answer["notes"])


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize("language", ["en", "es"])
def test_help(command, capsys, name, language):
    with pytest.raises(SystemExit):
        command(name, "--lang", language, "--help")
    assert ("mostrar esta ayuda" if language == "es" else "show this help") in capsys.readouterr().out
