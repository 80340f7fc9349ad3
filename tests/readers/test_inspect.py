import json

from riskcore.cli import inspect
from riskcore.cli.parsing import Parser
from riskcore.cli.reading import read_positions_file


def arguments(*words):
    parser = Parser("riskcore inspect", "")
    inspect.add_arguments(parser)
    parser.add_argument("--positions")
    return parser.read(list(map(str, words)))


def test_flags_reach_the_reader(tmp_path, capsys):
    file = tmp_path / "A.csv"
    file.write_text("Date;Close\n02/01/2024;1.234\n01/01/2024;1.200\n")
    flags = [file, "--decimal", "comma", "--date-order", "dmy"]
    inspect.run(arguments(*flags, "--json"))
    (series,) = json.loads(capsys.readouterr().out)["series"]
    assert list(series.values())[:6] == ["A", 2, "2024-01-01", 1200, "2024-01-02", 1234]
    inspect.run(arguments(*flags))
    assert "--separator semicolon --decimal comma" in capsys.readouterr().out


def test_flags_reach_the_positions_file_only_to_settle_a_doubt(tmp_path):
    file = tmp_path / "book.csv"
    for text, quantity in [("1.500", 1500), ("1.5", 1.5)]:
        file.write_text(f"series;quantity\nA;{text}\n")
        portfolio = read_positions_file(arguments("--positions", file, "--decimal", "comma"))
        assert portfolio.positions[0].quantity == quantity
