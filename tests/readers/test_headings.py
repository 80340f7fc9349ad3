import pytest

from riskcore.readers import Upload, read_market

ROWS = "2024-01-15,2.21,\n2024-01-16,.,No value available\n2024-01-17,2.25,\n"


def read(text):
    return read_market(Upload("f.csv", text.encode()))


@pytest.mark.parametrize(
    ("title", "unit", "name", "kind"),
    [
        (
            "Yields on listed Federal securities / residual maturity of 0.5 years",
            "percent",
            "BUND 0.5Y",
            "rate",
        ),
        ("Reference exchange rate / EUR 1 = BRL ... / Brazil", "BRL", "EURBRL", "fx"),
        ("Price of a thing in Frankfurt", "EUR", "AB.D.X1", "price"),
    ],
)
def test_rows_of_metadata_under_the_names(title, unit, name, kind):
    market = read(
        f'"",AB.D.X1,AB.D.X1_FLAGS\n"",{title},\nDecimals,2,\nTime format code,P1D,\ncategory,ZZ,\n'
        f"Source,A bank,\nunit,{unit},\nunit multiplier,One,\nlast update,2024-01-18 12:00:01,\n{ROWS}"
    )
    assert market.frame.to_dict("list") == {name: [2.21, 2.25]}
    assert market.info[name].kind == kind


def test_a_list_of_series_above_the_table_describes_them():
    market = read("id,label\nV1,Average bond yield\n\ndate,V1\n2024-01-15,2.21\n2024-01-16,2.25\n")
    assert (market.info["V1"].kind, market.info["V1"].description) == ("rate", "Average bond yield")


@pytest.mark.parametrize("between", ["\n", "|", " "])
def test_a_long_start_that_all_headings_share_is_no_part_of_their_names(between):
    start = between.join(["Cierre", "ajust p/var cap", "En moneda orig", ""])
    market = read(f'Fecha,"{start}AMXB","{start}GAPB"\n2024-01-15,15.5,280.5\n')
    assert market.frame.to_dict("list") == {"AMXB": [15.5], "GAPB": [280.5]}


def test_headings_of_several_lines_tell_the_field():
    market = read(
        "Ativo,Data,Q Títs|ajust p/ prov,Fechamento|ajust p/ prov|Em moeda orig,Volume$|Em moeda orig\n"
        "PETR4,2024-01-15,100,38.5,3850\nVALE3,2024-01-15,200,70.5,14100\n"
    )
    assert market.frame.to_dict("list") == {"PETR4": [38.5], "VALE3": [70.5]}


def test_dates_of_events_start_no_table():
    market = read(
        "date,code,PAYDT,DIVAMT,Close,Volume,Bid,Ask\n2024-01-15,7,,,10.5,1,10,11\n2024-01-16,7,2024-02-20,0.5,11.5,2,11,12\n"
    )
    assert market.frame["f"].tolist() == [10.5, 11.5]


def test_months_cut_at_any_length():
    market = read("Date,A\nJuin 2021,10.5\nJuill 2021,11.5\nAgos 2021,12.5\nSetem 2021,13.5\n")
    assert list(market.frame.index.month) == [6, 7, 8, 9]


@pytest.mark.parametrize("years", [1, 9])
def test_of_stacked_tables_the_first_is_read(years):
    months = [f"{2000 + number // 12}{number % 12 + 1:02d}" for number in range(12 * years)]
    tables = [(months, 1.5), (months, 2.5), (range(1950, 2010), 3.5)]
    market = read(
        "\n".join(
            "A title\n,A\n" + "".join(f"{label},{value}\n" for label in labels) for labels, value in tables
        )
    )
    assert market.frame["A"].tolist() == [1.5] * 12 * years
    assert str(market.frame.index[-1].date()) == f"{1999 + years}-12-01"


@pytest.mark.parametrize(
    ("title", "other", "count"), [("", -3.5, 2), ("Missing: -99.99\n", -70.5, 2), ("", -120.5, 3)]
)
def test_codes_for_no_value(title, other, count):
    market = read(f"{title}date,A,B\n2024-01-15,-99.99,1.5\n2024-01-16,{other},-2.5\n2024-01-17,2.5,0.5\n")
    assert market.frame["A"].count() == count
