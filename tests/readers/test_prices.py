import gzip
import io
import pickle
import zipfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from riskcore.errors import InputError
from riskcore.readers import AmbiguityError, Upload, read_market, read_upload
from riskcore.readers.common import size_limits
from riskcore.readers.series.names import name_from_file

CLEAN = "date,A\n2024-01-15,1.5\n2024-01-16,2.5\n"


def read(content, name="f.csv", **options):
    return read_market(Upload(name, content.encode() if isinstance(content, str) else content), **options)


def days(market):
    return [str(day.date()) for day in market.frame.index]


def warnings(market):
    return " ".join(str(entry) for entry in market.notes if entry.is_warning)


def table(**columns):
    count = len(next(iter(columns.values())))
    return pd.DataFrame(columns, index=pd.bdate_range("2024-01-01", periods=count, name="date")).to_csv()


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "30-Abr-03", "30 de abril de 2003", "miércoles, 30 de abril de 2003", "Wed, Apr 30, 2003", "30APR2003",
        "April 30th, 2003", "20030430", "2003/4/30", "30.04.2003", "4/30/03", "37741", "37741.75", "1051660800",
        "1051660800000", "2003-04-30T23:59:59.999Z", "2003-04-30 00:00:00-05:00", "30/04/2003 12:00:00 a. m.",
    ],
)  # fmt: skip
def test_date_spellings(text):
    assert days(read(f"Date;A\n{text};1\n")) == ["2003-04-30"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("$1,234.50", 1234.5), ("1.234,50 €", 1234.5), ("1\xa0234,5", 1234.5), ("1'234.5", 1234.5),
        ("(12.5)", -12.5), ("−12,5", -12.5), ("12.5-", -12.5), ("-$12.5", -12.5), ("COP 1.234.567", 1234567),
        ("1,23,456.5", 123456.5), ("1,5E-3", 0.0015), ("5.25 %", 5.25), ("0.123", 0.123), ("+.5", 0.5),
    ],
)  # fmt: skip
def test_number_spellings(text, value):
    assert read(f"Date;A\n2024-01-15;{text}\n").frame["A"].tolist() == [value]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850"]
)
def test_encodings(encoding):
    assert read("Fecha,Peñoles,Éxito\n2024-01-15,1,2\n".encode(encoding)).names == ("Peñoles", "Éxito")


def test_stray_bytes_and_separate_accents():
    content = "date,Pen\u0303oles,Acción\0,".encode() + b"\xc9xito\n2024-01-15,1,2,3\n"
    assert read(content).names == ("Peñoles", "Acción", "Éxito")


def test_day_or_month_is_asked():
    text = "date,A\n01/02/2024,1\n02/02/2024,2\n05/02/2024,3\n"
    with pytest.raises(AmbiguityError, match=r"line 2.*01/02/2024.*--date-order") as raised:
        read(text)
    assert (raised.value.option, list(raised.value.choices)) == ("date_order", ["dmy", "mdy"])
    assert days(read(text, date_order="mdy")) == ["2024-01-02", "2024-02-02", "2024-05-02"]


def test_monthly_dates_are_told_by_their_spacing():
    market = read("date,A\n01.11.2023,1\n01.12.2023,2\n01.01.2024,3\n01.02.2024,4\n")
    assert days(market) == ["2023-11-01", "2023-12-01", "2024-01-01", "2024-02-01"]
    assert days(read("Date,A\nOct 18,1\nSep 18,2\nAug 18,3\n"))[0] == "2018-08-01"


def test_thousands_or_decimals_is_asked_unless_another_column_tells():
    text = "date;A\n2024-01-15;1.234\n"
    with pytest.raises(AmbiguityError, match=r"line 2.*1\.234.*--decimal"):
        read(text)
    assert read(text, decimal="comma").frame["A"].item() == 1234
    assert read("date;Close;Change %\n2024-01-15;1.234;0,5%\n").frame["f"].item() == 1234
    assert read("date;Close;Change %\n2024-01-15;1.234;0.5%\n").frame["f"].item() == 1.234


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "is empty"),
        ("date,A\n", "no rows of figures"),
        ("date,A,B,CETES 28\n", "no rows of figures"),
        (CLEAN + "2024-02-30,3\n", "line 4.*2024-02-30"),
        ("date,A\n2024-02-30,3\n2024-03-01,3\n2024-03-02,3\n", "line 2.*2024-02-30"),
        ("date,A\n13/01/2024,1\n14/01/2024,1\n01/15/2024,1\n", "line 4.*01/15/2024"),
        ("date,A\n24/01/15,1\n24/01/16,1\n24/01/17,1\n", "year first"),
        ("date,A\n28/02/24,1\n31/02/24,1\n01/03/24,1\n", "line 3.*31/02/24"),
        ("date,A\n240115,1\n240116,1\n240117,1\n", "is not a date"),
        ('"Date","Price"\n"01/15/2024","141.264"\n', "decimals or thousands"),
        ("date,A\n2024-01-15,987\n2024-01-16,1.012\n", "decimals or thousands"),
        ("date,A\n2024-01-15,1.833 €\n", "decimals or thousands"),
        ("date,A\nOct 16,1\nOct 17,2\nOct 18,3\n", "no year"),
        (CLEAN + "2024-01-17,1,234.5\n", "line 4 has 3 fields"),
        (CLEAN + '2024-01-17,"3\n2024-01-18,4\n', "line 4.*quotation"),
        ("date;A\n2024-01-15;1,5\n2024-01-16;2.5\n", "another decimal mark"),
        ("date,A\n2024-01-15,5%\n2024-01-16,0.05\n", "no percent sign"),
        ("ticker,price\nA,1\nB,2\n", "is not a date"),
        ("date,Open,High\n2024-01-15,1,2\n", "Open, High"),
        ("<!DOCTYPE html><p>Too many requests</p>", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_refusals_name_the_fault(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_nothing_is_dropped_silently():
    assert "“1O.5”" in warnings(read(CLEAN + "2024-01-17,1O.5\n"))
    assert "“inf”" in warnings(read(CLEAN + "2024-01-17,inf\n"))
    assert "“#REF!”" in warnings(read(CLEAN + "2024-01-17,#REF!\n"))
    assert "a day early" in warnings(read("date,A\n2024-07-14 23:00:00+00:00,1\n"))
    assert "no date" in warnings(read(CLEAN + ",3\n2024-01-18,4\n"))
    repeated = read(CLEAN + "2024-01-16,3.5\n")
    assert "twice" in warnings(repeated)
    assert repeated.frame["A"].tolist() == [1.5, 3.5]
    stacked = read(CLEAN + "\nReturns\n" + CLEAN.replace(".5", ".1"))
    assert "--header-row 6" in warnings(stacked)
    assert stacked.frame["A"].tolist() == [1.5, 2.5]


def test_overrides():
    quote = "Date,Open,Close,Adj Close\n2024-01-15,1,2,3\n"
    assert read(quote, value_column="close").frame["f"].item() == 2
    assert read(quote, layout="wide").names == ("Open", "Close", "Adj Close")
    assert read(CLEAN, kind="rate", rate_unit="fraction").describe("A").in_percent is False
    assert days(read("a,b,A\n2024-01-15,2024-01-17,1\n", date_column="b")) == ["2024-01-17"]
    with pytest.raises(InputError, match="point, comma"):
        read(CLEAN, decimal="x")


def test_kinds_and_units():
    random = np.random.default_rng(1)
    returns = random.normal(0, 0.01, 60)
    walk = np.exp(returns.cumsum())

    def kinds(**columns):
        return [(info.kind, info.in_percent) for info in read(table(**columns)).info.values()]

    assert kinds(A=returns) == [("return", False)]
    assert kinds(A=100 * returns) == [("return", True)]
    assert kinds(A=walk, USDMXN=17 * walk) == [("price", None), ("fx", None)]
    assert kinds(CETES28=11 * walk, TIIE=0.11 * walk) == [("rate", True), ("rate", False)]
    assert kinds(**{"3M": 0.05 * walk, "10Y": 1.5 * walk}) == [("rate", True)] * 2
    assert kinds(**{"28": 0.05 * walk, "10800": 0.33 * walk}) == [("rate", False)] * 2
    assert kinds(**{"3M": 100 * walk, "7203": 20 * walk}) == [("price", None)] * 2
    assert read(table(A=walk, rA=returns)).names == ("A",)
    assert read(table(A=walk, rA=returns), kind="log-return").names == ("rA",)


def test_table_without_dates():
    market = read("Día\tA\tB\n1\t10,5\t3\n2\t11,5\t4\n3\t9,5\t2\nMedia\t10,5\t3\n")
    assert not market.dated
    assert market.frame.to_dict("list") == {"A": [10.5, 11.5, 9.5], "B": [3, 4, 2]}
    assert read("7203,6758\n10.5,20.5\n11.5,21.5\n").names == ("7203", "6758")
    assert read("Precio\n10,5\n11,5\n", row_order="newest-first").frame["f"].tolist() == [11.5, 10.5]


def test_workbook_sheets():
    def prices(value):
        return [["Date", "Close"], [date(2024, 1, 15), value]]

    content = workbook(Notes=[["Read me"], [1], [2]], A=prices(1.234), B=prices(2))
    (reading,) = read_upload(Upload("book.xlsx", content))
    assert (reading.understood.sheet, reading.sheets) == ("A", ("Notes", "A", "B"))
    assert reading.market.frame["book"].item() == 1.234
    assert read(content, sheet="*").frame.to_dict("list") == {"A": [1.234], "B": [2]}
    with pytest.raises(InputError, match="Notes, A, B"):
        read(content, sheet="C")


def test_dates_that_a_spreadsheet_swapped_are_restored():
    real = [date(2024, 3, 10) + timedelta(number) for number in range(6)]
    cells = [date(2024, day.day, 3) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in real]
    market = read(workbook(S=[["Fecha", "A"], *([cell, 1] for cell in cells)]))
    assert days(market) == list(map(str, real))
    assert "swapped" in warnings(market)


def mixed_dates(days):
    return [f"{day.month}/{day.day}/{day:%y}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]


@pytest.mark.parametrize("tickers", ["A", "ABC"])
def test_swapped_dates_are_restored_in_text_too(tickers):
    real = pd.bdate_range("2023-05-08", periods=200)
    rows = [
        f"{text},{name},{100 + number}" for name in tickers for number, text in enumerate(mixed_dates(real))
    ]
    market = read("\n".join(["Date,ticker,close", *rows]))
    assert list(market.frame.index) == list(real)
    assert market.frame["A"].tolist() == list(range(100, 300))
    assert "swapped back" in warnings(market)


def test_shuffled_dates_are_left_alone_and_doubted_only_in_two_spellings():
    real = pd.bdate_range("2023-05-08", periods=60)[np.random.default_rng(0).permutation(60)]
    market = read("Date,A\n" + "".join(f"{day:%d/%m/%Y},{day.day_of_year}\n" for day in real))
    assert (market.frame["A"].tolist(), warnings(market)) == (sorted(real.day_of_year), "")
    assert "scrambles" in warnings(read("Date,A\n" + "".join(f"{text},5\n" for text in mixed_dates(real))))


def test_an_option_that_overrules_a_clear_file_is_a_warning():
    plain = "date,A\n2024-01-15,58.721\n2024-01-16,58.366\n"
    overruled = read(plain, decimal="comma")
    assert overruled.frame["A"].tolist() == [58721, 58366]
    assert "--decimal comma overrules" in warnings(overruled)
    assert warnings(read(plain, decimal="point")) == ""
    assert warnings(read(plain.replace(",", ";"), decimal="comma")) == ""
    monthly = "date,A\n01.11.2023,1\n01.12.2023,2\n01.01.2024,3\n01.02.2024,4\n"
    assert "--date-order mdy overrules" in warnings(read(monthly, date_order="mdy"))
    assert warnings(read(monthly, date_order="dmy")) == ""
    assert warnings(read("date,A\n01/02/2024,1\n02/02/2024,2\n", date_order="mdy")) == ""


@pytest.mark.parametrize(
    "text",
    [
        "date,A\n01/02/2024,1\n", "date,A\n24/01/15,1\n24/01/16,1\n24/01/17,1\n", "date;A\n2024-01-15;1.234\n",
        "date;A\n2024-01-15;1,5\n2024-01-16;2.5\n", "date,Open,High\n2024-01-15,1,2\n", "10,5\n11,5\n",
    ],
)  # fmt: skip
def test_a_question_can_be_shown_without_its_flags(text):
    with pytest.raises(AmbiguityError) as raised:
        read(text)
    doubt = pickle.loads(pickle.dumps(raised.value))
    assert "--" not in str(doubt.question)
    assert str(doubt).startswith(str(doubt.question))
    assert "--" + doubt.option.replace("_", "-") in str(doubt)


@pytest.mark.parametrize(
    "text",
    [
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,DECIMALS,TITLE,UNIT_MULT\n"
        "EXR.D.MXN.EUR.SP00.A,D,2023-05-08,15.837,4,Peso/Euro,0\n",
        '"DATE","TIME PERIOD","Peso/Euro (EXR.D.MXN.EUR.SP00.A)"\n"2023-05-08","08 May 2023","15.837"\n',
    ],
)
def test_ecb_exchange_rates(text):
    market = read(text)
    assert market.frame.to_dict("list") == {"EURMXN": [15.837]}
    assert market.describe("EURMXN").kind == "fx"


def test_sdmx_titles_name_and_describe():
    row = "2023-05-08,2.415,3,Yield curve spot rate\n"
    assert read(f"TIME_PERIOD,OBS_VALUE,DECIMALS,TITLE\n{row}").names == ("Yield curve spot rate",)
    market = read(f"KEY,TIME_PERIOD,OBS_VALUE,DECIMALS,TITLE\nYC.B.U2,{row}")
    assert [(name, info.kind) for name, info in market.info.items()] == [("YC.B.U2", "rate")]


def test_candles_that_all_rise():
    candle = "{0}00000,10,15,9,{1},99.226,{0}99999,5555.1,100,1.1,2.2,0\n".format
    assert read(candle(16835040, 11) + candle(16835904, 12)).frame.to_dict("list") == {"f": [11, 12]}


def test_lines_quoted_whole_are_unwrapped():
    text = '"Date,""Price"",""Open"",""Change %"""\n"06/28/2024,""1,234.56"",""1,200.00"",""0.1%"""\n'
    market = read(text)
    assert market.frame.to_dict("list") == {"f": [1234.56]}
    assert "one cell" in str(market.notes[0])


def test_old_excel_workbook():
    market = read_market(Path(__file__).with_name("prices.xls"))
    assert days(market) == ["2024-01-15", "2024-01-16"]
    assert market.frame.to_dict("list") == {"Peñoles": [1.234, 2.5]}


def test_open_document_spreadsheet():
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'.format
    rows = [
        cell("string", "string-value", "date") + cell("string", "string-value", "A"),
        cell("date", "date-value", "2024-01-15") + cell("float", "value", 1.234),
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="S">{body}</table:table></office:spreadsheet>',
    }
    assert read(zipped(parts)).frame["A"].item() == 1.234


def test_parquet_keeps_the_local_date():
    index = pd.date_range("2024-01-15", periods=2, tz="Asia/Tokyo")
    market = read(pd.DataFrame({"A": [1.234, np.nan], "B": [1, 2]}, index=index).to_parquet())
    assert days(market) == ["2024-01-15", "2024-01-16"]
    np.testing.assert_equal(market.frame.to_numpy(), [[1.234, 1], [np.nan, 2]])


def test_archives():
    quote = "Date,Close\n2024-01-15,1\n"
    market = read(zipped({"x/A.csv": quote, "B.csv": quote, "__MACOSX/._A.csv": "\0", "README.txt": "Hello"}))
    assert market.names == ("B", "A")
    assert "README.txt" in warnings(market)
    assert read(gzip.compress(quote.encode()), "A.csv.gz").names == ("A",)


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("USD_MXN Historical Data (1).csv", "USD_MXN"),
        ("Datos históricos S&P_BMV IPC.csv", "S&P_BMV IPC"),
        ("Dados Históricos - Ibovespa.csv", "Ibovespa"),
        ("HistoricalData_AAPL.csv", "AAPL"),
        ("WALMEX.MX.csv", "WALMEX.MX"),
        ("wig20_d.csv", "wig20"),
        ("LIVEPOL_D.csv", "LIVEPOL_D"),
        ("HistoricalData.csv", "HistoricalData"),
    ],
)
def test_names_from_files(file, name):
    assert name_from_file(file) == name


def test_merging():
    def merged(second):
        return read_market(Upload("1.csv", CLEAN.encode()), Upload("2.csv", f"date,A\n{second}".encode()))

    joined = merged("2024-01-16,2.5\n2024-01-17,3\n")
    assert (joined.frame["A"].tolist(), warnings(joined)) == ([1.5, 2.5, 3], "")
    assert "disagree" in warnings(merged("2024-01-16,2.6\n"))
    assert merged("2024-01-16,250\n").names == ("A", "A_2")
    with pytest.raises(InputError, match="no dates"):
        read_market(Upload("1.csv", CLEAN.encode()), Upload("2.csv", b"B\n1.5\n2.5\n"))


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_BYTES", 10, CLEAN),
        ("MAX_BYTES", 5_000, zipped({"a.csv": CLEAN * 1_000})),
        ("MAX_BYTES", 5_000, gzip.compress(CLEAN.encode() * 1_000)),
        ("MAX_ROWS", 2, CLEAN),
        ("MAX_CELLS", 5, CLEAN),
        ("MAX_SERIES", 1, "date,A,B\n2024-01-15,1,2\n"),
    ],
    ids=["bytes", "zip", "gzip", "rows", "cells", "series"],
)
def test_limits(monkeypatch, limit, value, content):
    monkeypatch.setattr(size_limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        read(content)


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_laid_out():
    with pytest.raises(InputError, match="stray cells"):
        read(workbook(S={0: ["date"], 1_000_000: [None] * 16_000 + [1]}))
