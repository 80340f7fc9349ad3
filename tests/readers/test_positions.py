from datetime import date

import numpy as np
import pytest

from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.readers import AmbiguityError, Upload, read_pnl, read_positions


def read(text, **options):
    return read_positions(Upload("book.csv", text.encode()), **options)


def test_tickers_stay_text_and_rows_know_their_place():
    portfolio = read('My book\n\nSeries,QUANTITY,Owner\n0700,"1,000",Ana\nNA,(5),\nTotal,995,\n')
    assert portfolio.positions == (Position("0700", 1000, tags={"Owner": "Ana"}), Position("NA", -5))
    assert str(portfolio.positions[1].place) == "book.csv, line 5"


def test_spanish():
    portfolio = read(
        "Tipo;Serie;Títulos;Peso;Cupón;Frecuencia;Vencimiento;Derecho;Volatilidad;Tasa\n"
        "Bono;TES;1.000;;7,25%;Semestral;26/11/55;;;\n"
        "OPCIÓN;ECO;;12,5 %;;;2030-01-02;Venta;0,3;IBR 3M\n"
    )
    assert portfolio.positions == (
        Position("TES", 1000, type="bond", coupon=0.0725, frequency=2, maturity=date(2055, 11, 26)),
        Position(
            "ECO",
            weight=0.125,
            type="option",
            maturity=date(2030, 1, 2),
            right="put",
            volatility=0.3,
            rate="IBR 3M",
        ),
    )


def test_percent_in_the_heading_and_short_sides():
    assert read("ticker,Weight (%),side\nA,60,long\nB,40,Short\n").positions == (
        Position("A", weight=0.6),
        Position("B", weight=-0.4),
    )


def test_every_bad_row_is_reported_at_once():
    with pytest.raises(InputError) as raised:
        read("series,quantity,maturity\nA,ten,\nB,1,soon\nC,1,\nD,5%,\nE,1,000,\n")
    assert [str(problem)[:16] for problem in raised.value.problems] == [
        f"book.csv, line {line}" for line in (2, 3, 5, 6)
    ]


@pytest.mark.parametrize(
    ("text", "option"),
    [("series;quantity\nA;1.500\n", "decimal"), ("series,quantity,maturity\nA,1,03/04/2030\n", "date_order")],
)
def test_doubts_are_asked(text, option):
    with pytest.raises(AmbiguityError) as raised:
        read(text)
    assert raised.value.option == option


def test_code_fences_and_totals_over_several_columns_are_no_positions():
    held = (Position("A", 10), Position("B", 5))
    assert read("```csv\nseries,quantity\nA,10\nB,5\n```\n").positions == held
    portfolio = read("series,quantity,face,days\nA,10,,\nB,5,,\nTotal,15,200,56\n")
    assert portfolio.positions == held
    assert "totals" in str(portfolio.notes[0])


@pytest.mark.parametrize(
    ("row", "advice"),
    [("A,9%,1,1", "weight column"), ("A,1,9%,1", "strike as a price"), ("A,1,1,9%", "plain")],
)
def test_a_misplaced_percentage_gets_advice_for_its_column(row, advice):
    with pytest.raises(InputError, match=advice):
        read(f"series,quantity,strike,face\n{row}\n")


def test_a_price_file_is_not_a_positions_file():
    with pytest.raises(InputError, match="date, A"):
        read("date,A\n2024-01-15,1\n")


def test_pnl():
    text = "Fecha;Mesa;P&G;VaR 99%;ES\n16/01/2024;x;-1.200,5;;3\n15/01/2024;x;10;2,5;3\n"
    table = read_pnl(Upload("f.csv", text.encode()))
    assert list(table.columns) == ["pnl", "var", "es"]
    assert table.index[0].date() == date(2024, 1, 15)
    np.testing.assert_equal(table.to_numpy(), [[10, 2.5, 3], [-1200.5, np.nan, 3]])


@pytest.mark.parametrize(
    ("heading", "confidence"),
    [
        ("VaR 95%", 0.95), ("VaR (97,5 %)", 0.975), ("var99", 0.99), ("VaR_975", 0.975), ("var_97_5", 0.975),
        ("VaR 0.99", 0.99), ("VaR 1%", 0.99), ("VaR 10d 99%", 0.99), ("var_99_1d", 0.99), ("var_1_99", 0.99),
        ("VaR 1 día 95%", 0.95), ("VaR", None), ("VaR (%)", None), ("VaR 90 days", None), ("VaR 250", None),
    ],
)  # fmt: skip
def test_the_heading_of_the_var_states_its_confidence(heading, confidence):
    table = read_pnl(Upload("f.csv", f"date;pnl;{heading}\n2024-01-15;1;164.5\n".encode()))
    assert (table.attrs["confidence"], table["var"].item()) == (confidence, 164.5)


@pytest.mark.parametrize("text", ["VaR 99%,ES 97.5%\n2024-01-15,1,2,3", "var\n2024-01-15,100,2%"])
def test_columns_that_do_not_match_are_a_warning(text):
    table = read_pnl(Upload("f.csv", f"date,pnl,{text}\n".encode()))
    assert [entry.is_warning for entry in table.attrs["notes"]] == [True]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("date,pnl\n2024-01-15,1\n", "needs the columns"),
        ("date,pnl,var95,var99\n2024-01-15,1,2,3\n", "var95, var99"),
        ("date,pnl,var\n2024-01-15,x,2\n", "line 2.*“x”"),
        ("date,pnl,var\n2024-01-15,1,2\n2024-01-15,1,2\n", "line 3.*twice"),
    ],
)
def test_bad_pnl(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_pnl(Upload("f.csv", text.encode()))
