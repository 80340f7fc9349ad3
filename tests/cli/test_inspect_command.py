import json

import pytest

from riskcore.cli.arguments.files import read_positions_file
from riskcore.cli.arguments.inputs import add_inputs
from riskcore.cli.arguments.parser import Parser
from riskcore.cli.commands import inspection
from riskcore.errors import InputError


def arguments(*words):
    parser = Parser("riskcore inspect", "")
    inspection.add_arguments(parser)
    return parser.read(list(map(str, words)))


def test_flags_reach_the_reader(tmp_path, capsys):
    file = tmp_path / "A.csv"
    file.write_text("Date;Close\n02/01/2024;1.234\n01/01/2024;1.200\n")
    flags = [file, "--decimal", "comma", "--date-order", "dmy"]
    inspection.run(arguments(*flags, "--json"))
    (series,) = json.loads(capsys.readouterr().out)["series"]
    assert list(series.values())[:6] == ["A", 2, "2024-01-01", 1200, "2024-01-02", 1234]
    inspection.run(arguments(*flags))
    assert "--separator semicolon --decimal comma" in capsys.readouterr().out


def test_the_positions_file_has_flags_of_its_own(tmp_path):
    def positions(text, *flags):
        file = tmp_path / "book.csv"
        file.write_text(text)
        parser = Parser("riskcore var", "")
        add_inputs(parser)
        return read_positions_file(parser.read(["--positions", str(file), *flags])).positions[0]

    size, bond = "serie;cantidad\nA;1.000\n", "series,quantity,maturity\nA,1,03/04/2030\n"
    with pytest.raises(InputError, match="--positions-decimal point or --positions-decimal comma"):
        positions(size, "--decimal", "comma")
    with pytest.raises(InputError, match="--positions-date-order dmy or --positions-date-order mdy"):
        positions(bond, "--date-order", "dmy")
    with pytest.raises(InputError, match="--positions-decimal cannot be"):
        positions(size, "--positions-decimal", "x")
    assert positions(size, "--positions-decimal", "comma").quantity == 1000
    assert positions(bond, "--positions-date-order", "dmy").maturity.month == 4
