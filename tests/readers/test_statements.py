"""Exports of brokers, funds and custodians, in layouts like theirs."""

import json
from datetime import date

import pytest

from riskcore.cli import main
from riskcore.errors import InputError
from riskcore.present.positions.editor_rows import positions_file
from riskcore.readers import AmbiguityError, ReadingChoices, Upload, read_positions, understand_positions
from riskcore.review.storage import codec
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore
from riskcore.review.workspace import Workspace
from tests.readers.spreadsheets import as_xlsx


def upload(text):
    return Upload("export.csv", text.encode())


def read(text, **options):
    return read_positions(upload(text), **options)


def fields(portfolio, *names):
    return [tuple(getattr(row, name) for name in names) for row in portfolio.positions]


def warnings(portfolio):
    return " ".join(str(note) for note in portfolio.notes if note.is_warning)


ACCOUNTS = """\
"Positions for all accounts as of 03/14/2025"

"Joint 1111"
Symbol,Description,Quantity,Price,Price Change %,Market Value,Cost Basis,Type,Sector
ACME,ACME CORP,"1,200",$10.50,+1%,"$12,600.00",$9.00,Cash,Industry
-ACME250620P9.5,ACME JUN 20 2025 $9.50 PUT,-3,$0.40,+1%,-$120.00,$9.00,Margin,Industry
Cash & Money Market,--,--,--,--,$520.00,--,--,--
Account Total,--,--,--,--,"$13,000.00",--,--,--

"Pension 2222"
Symbol,Description,Quantity,Price,Price Change %,Market Value,Cost Basis,Type,Sector
ACME,ACME CORP,10,$10.50,+1%,$105.00,$9.00,Cash,Industry
ACME,ACME CORP,30,$10.50,+1%,$315.00,$8.00,Cash,Industry
912345AB1,US TREASURY NOTE 4.25% DUE 05/06/31,"10,000",$98.00,0%,"$9,800.00",$9.00,Cash,--
GOVXX**,GOVERNMENT RESERVES,80,$1.00,0%,$80.00,--,Cash,--
Account Total,--,--,--,--,"$10,300.00",--,--,--

"Prices are indicative, and nothing in this file is advice."
"""


def test_accounts_options_bonds_cash_and_lots():
    portfolio = read(ACCOUNTS)
    assert fields(portfolio, "book", "type", "series", "quantity", "multiplier", "stated_value") == [
        ("Joint 1111", "asset", "ACME", 1200, None, 12600),
        ("Joint 1111", "option", "ACME", -3, 100, -120),
        ("Joint 1111", "cash", None, 520, None, None),
        ("Pension 2222", "asset", "ACME", 40, None, 420),
        ("Pension 2222", "bond", "912345AB1", 10_000, None, 9800),
        ("Pension 2222", "cash", None, 80, None, None),
    ]
    assert fields(portfolio, "coupon", "maturity", "face", "price")[4] == (0.0425, date(2031, 5, 6), 1, 98)
    assert portfolio.positions[0].tags["Sector"] == "Industry"
    assert {row.stated_on for row in portfolio.positions} == {date(2025, 3, 14)}
    assert not warnings(portfolio)


def test_a_downloaded_positions_file_reads_back_the_same():
    positions = read(ACCOUNTS).positions
    assert read(positions_file(positions).frame.to_csv(index=False)).positions == positions


def test_lines_that_miss_the_total_are_a_warning():
    assert "total" in warnings(read(ACCOUNTS.replace("$13,000.00", "$19,000.00")))


@pytest.mark.parametrize(
    "text",
    [
        "ACME  260116C00042500", "-ACME260116C42.5", "ACME 01/16/2026 42.50 C", "ACME Jan 16 '26 $42.50 Call",
        "ACME 16JAN26 42.5 C", "CALL (ACME) ACME CORP JAN 16 26 $42.5 (100 SHS)", "CALL ACME 42.50 EXP 01-16-26",
        "ACME_011626C42.5", "ACME 1/16/2026 Call $42.50", "ACME US 01/16/26 C42.5 Equity", "ACME C42.50 16JAN26",
        "ACME Jan16'26 42.5 CALL", "ACME 260116 42.50C", "ACME Jan 16 2026 42.5 Call", "ACME 2026-01-16 42.5 call",
    ],
)  # fmt: skip
def test_spellings_of_an_option(text):
    portfolio = read(f"Symbol,Qty\n{text},-2\n")
    assert fields(portfolio, "type", "series", "right", "strike", "maturity", "quantity", "multiplier") == [
        ("option", "ACME", "call", 42.5, date(2026, 1, 16), -2, 100)
    ]


@pytest.mark.parametrize(
    "row",
    [
        "COP,Copper Works,10,", "CASH,Pathway Financial,10,70", "COWS,Cash Cows 100 ETF,10,55", "PNY,Penny Mining,10,1",
        "TTE,Total SE,10,60", "TOTL,Total Return Bond ETF,10,40", "CCAL,Covered Call Dec 2026 ETF,10,20",
        "IBND,Treasury Bond 15 Dec 2030 Term ETF,10,25", "MFUT,Managed Futures Fund,10,25", "NA,National Bank,10,90",
    ],
)  # fmt: skip
def test_names_that_only_resemble_cash_totals_or_contracts(row):
    portfolio = read(f"Symbol,Name,Shares,Price\nACME,Acme,1,5\n{row}\n")
    assert fields(portfolio, "type", "series", "quantity")[1] == ("asset", row.split(",")[0], 10)


def test_one_heading_over_a_currency_and_its_amount():
    portfolio = read(
        "Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR\n"
        'CASH FUND (USD),,,,USD,"100,00","90,00"\n'
        'ACME,US0000000018,4,"25,00",USD,"100,00","90,00"\n'
    )
    assert fields(portfolio, "series", "quantity", "currency", "stated_value", "value_currency") == [
        (None, 100, "USD", None, None),
        ("US0000000018", 4, "USD", 90, "EUR"),
    ]
    assert portfolio.currency == "EUR"


@pytest.mark.parametrize(
    ("heading", "price"), [("Price (pence)", "250"), ("Price", "250p"), ("Price", "250")]
)
def test_pence(heading, price):
    portfolio = read(
        f"Total cash:,40\n\nCode,Stock,Units held,{heading},Value (£)\nACM,Acme plc,10,{price},25.00\n"
    )
    assert fields(portfolio, "type", "quantity", "currency", "price") == [
        ("cash", 40, "GBP", None),
        ("asset", 10, "GBp", 250),
    ]


def test_a_fund_states_foreign_prices_in_its_own_currency():
    portfolio = read(
        "Ticker,Name,Asset Class,Market Value,Notional Value,Shares,Price,Currency,FX Rate,Market Currency\n"
        "7000,NIPPON,Equity,2000.00,2000,100,20.00,USD,150,JPY\n"
        "ESM5,EMINI JUN 25,Futures,0,500000,2,5000,USD,1,USD\n"
    )
    assert fields(portfolio, "type", "currency", "price", "stated_value", "multiplier", "fx") == [
        ("asset", "JPY", None, 2000, None, None),
        ("future", "USD", 5000, None, 50, None),
    ]


def test_records_marked_by_section():
    portfolio = read(
        "Account,Header,Field,Entry\nAccount,Data,Base Currency,CHF\n"
        "Performance,Header,Symbol,Prior Quantity,Current Quantity\nPerformance,Data,ACME,5,30\n"
        "Open Positions,Header,DataDiscriminator,Currency,Symbol,Quantity,Close Price,Value\n"
        "Open Positions,Data,Summary,USD,ACME,30,2,60\nOpen Positions,Data,Lot,USD,ACME,30,2,60\n"
        "Open Positions,Total,,USD,,,,60\n"
        "Trades,Header,Symbol,Date/Time,Quantity,Proceeds\nTrades,Data,BETA,2025-01-02,7,-70\n"
    )
    assert (fields(portfolio, "series", "quantity"), portfolio.currency) == ([("ACME", 30)], "CHF")


@pytest.mark.parametrize(
    ("lots", "quantity", "is_doubted"),
    [
        ("01/15/2020,20,5,100\n02/15/2021,10,5,50", 30, False),
        (",20,5,100\n,10,5,50", 30, False),
        ("ACME,20,,100\nACME,10,,50", 30, False),
        ("ACME,30,5,150", 60, False),
        ("ACME,20,5,100\nACME,10,5,50", 60, True),
    ],
)
def test_lots_under_their_holding(lots, quantity, is_doubted):
    portfolio = read(f"Symbol,Qty,Price,Value\nACME,30,5,150\n{lots}\nBETA,1,2,2\n")
    assert fields(portfolio, "series", "quantity") == [("ACME", quantity), ("BETA", 1)]
    assert bool(warnings(portfolio)) == is_doubted


def test_mexican_securities():
    portfolio = read(
        "Tipo de valor,Emisora,Serie,Títulos,Precio,Valor razonable\n"
        "1,ACME,*,100,50.00,5000\n1,BETA,CPO,100,10.00,1000\nBI,CETES,250320,1000,9.87,9870\n"
        "M,BONOS,290531,10,96.5,965\nS,UDIBONO,351122,10,810.0,8100\n"
    )
    assert fields(portfolio, "type", "series", "quantity", "price", "maturity", "convention", "currency") == [
        ("asset", "ACME*", 100, 50, None, None, "MXN"),
        ("asset", "BETACPO", 100, 10, None, None, "MXN"),
        ("bill", "CETES 250320", 10_000, pytest.approx(98.7), date(2025, 3, 20), None, "MXN"),
        ("bond", "BONOS 290531", 1000, 96.5, date(2029, 5, 31), "bono-m", "MXN"),
        ("bond", "UDIBONO 351122", 1000, None, date(2035, 11, 22), "bono-m", "UDI"),
    ]


@pytest.mark.parametrize("heading", ["ticker", "series"])
def test_dated_snapshots_are_not_added_up(heading):
    portfolio = read(
        f"date,{heading},shares\n2025-01-03,A,3\n2025-01-03,B,4\n2025-01-02,A,1\n2025-01-02,B,2\n"
    )
    assert fields(portfolio, "quantity") == [(3,), (4,)]
    assert fields(portfolio.on(date(2025, 1, 2)), "quantity") == [(1,), (2,)]


def test_dates_of_purchase_are_no_snapshots():
    portfolio = read("date,ticker,shares\n2021-01-04,A,3\n2022-05-02,B,4\n2023-03-01,A,1\n2023-06-01,C,1\n")
    assert fields(portfolio, "series", "quantity", "stated_on") == [
        ("A", 4, None),
        ("B", 4, None),
        ("C", 1, None),
    ]
    assert "several dates" in warnings(portfolio)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Action,Symbol,Quantity,Price\n01/15/2025,Buy,A,1,2\n01/16/2025,Dividend,A,,\n",
        "Fecha;Operación;Emisora;Títulos\n15/01/2025;Compra;A;1\n16/01/2025;Compra;B;1\n",
        "Datum;Typ;ISIN;Stück\n15.01.2025;Kauf;DE0000000017;1\n16.01.2025;Verkauf;DE0000000025;1\n",
        "Data;C/V;Ativo;Quantidade\n15/01/2025;C;AAAA3;1\n16/01/2025;V;BBBB4;1\n",
        "Datum,Product,Aantal,Koers,Order ID\n15-01-2025,Acme,3,600,x1\n",
        "date,symbol,side,quantity\n2025-01-02,A,buy,10\n2025-01-03,B,sell,4\n",
        "date,ticker,shares\n2025-01-02,A,10\n2025-02-03,B,4\n2025-03-03,A,-4\n",
    ],
)
def test_trades_are_refused(text):
    with pytest.raises(InputError, match="list of trades"):
        read(text)


def test_ratings_and_holding_periods_are_not_sides():
    portfolio = read("Symbol,Quantity,Rating,Term\nA,1,Buy,Long\nB,2,Sell,Short\n")
    assert fields(portfolio, "quantity") == [(1,), (2,)]


def test_bare_weights_are_percent_only_outside_our_layout():
    assert fields(read("Ticker,Weight\nA,60\nB,40\n"), "weight") == [(0.6,), (0.4,)]
    assert fields(read("series,weight\nA,60\nB,40\n"), "weight") == [(60,), (40,)]
    assert fields(read("A,0.25\nB,0.75\n"), "weight") == [(0.25,), (0.75,)]


def test_our_layout_is_taken_at_its_word():
    portfolio = read(
        "tipo,ticker,cantidad,derecho,strike,dias,volatilidad\nopcion,A,5,call,9,30,20%\n,USD,7,,,,\n"
    )
    assert fields(portfolio, "type", "series", "multiplier") == [
        ("option", "A", None),
        ("asset", "USD", None),
    ]


def test_tickers_that_spell_a_total_or_a_currency():
    portfolio = read("Ticker,Name,Shares,Weight\nA,Acme,1,9\nSUM,Summit Works,2,9\n")
    assert fields(portfolio, "series") == [("A",), ("SUM",)]
    assert fields(read("Asset,Weight\nUS Dollar,0.5\nEUR,0.5\n"), "type") == [("asset",), ("asset",)]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("Ticker,Amount,Price\nA,5,20\n", "as money"), ("Ticker,Value (000s)\nA,5\n", "thousands")],
)
def test_a_size_in_doubt_is_a_warning(text, doubt):
    assert doubt in warnings(read(text))


def test_headings_alone_are_refused():
    with pytest.raises(InputError, match="no positions"):
        read("Symbol,Quantity,Price\n")


def test_sheets_of_different_holdings_are_read_together():
    head = ["Ticker", "Quantity", "Value"]
    sheets = {"Shares": [head, ["A", 1, 5]], "Funds": [head, ["B", 2, 6]], "Last year": [head, ["A", 9, 5]]}
    portfolio = read_positions(Upload("f.xlsx", as_xlsx(sheets)))
    assert fields(portfolio, "series", "quantity") == [("A", 1), ("B", 2)]
    assert "not Last year" in " ".join(map(str, portfolio.notes))


def test_errors_of_one_kind_are_one_message():
    with pytest.raises(InputError, match="50 have this fault") as raised:
        read("Ticker,Shares\n" + "".join(f"A{number},many\n" for number in range(50)))
    assert len(raised.value.problems) == 1


UNKNOWN = "Papier;Ilość;Uwagi\nACME;1.500;x\nSWP;20;y\nOLD;n;z\n"
CHOICES = ReadingChoices({"Papier": "series", "Ilość": "quantity"}, {"SWP": "cash", "OLD": "ignored"})


def test_a_file_that_cannot_be_read_still_shows_its_columns_and_rows():
    reading = understand_positions(upload(UNKNOWN), ReadingChoices())
    assert isinstance(reading.outcome, InputError)
    assert reading.headings == ("Papier", "Ilość", "Uwagi")
    reading = understand_positions(upload(UNKNOWN), ReadingChoices(CHOICES.columns))
    assert [row.text for row in reading.rows] == ["ACME", "SWP", "OLD"]


def test_choices_and_answers_are_kept_for_the_next_file():
    with pytest.raises(AmbiguityError):
        Workspace().with_positions_file(upload(UNKNOWN), CHOICES)
    workspace, files = Workspace().with_positions_file(Upload.of(upload(UNKNOWN), decimal=","), CHOICES), {}
    reopened = codec.loads(Workspace, codec.dumps(workspace, files), files.get)
    tomorrow = reopened.with_positions_file(upload(UNKNOWN.replace("1.500", "2.500")))
    assert fields(tomorrow.portfolio, "type", "quantity") == [("asset", 2500), ("cash", 20)]
    with pytest.raises(AmbiguityError):
        reopened.with_positions_file(upload("Ticker;Shares\nA;1.500\n"))


def test_inspect_needs_no_prices(tmp_path, capsys):
    (file := tmp_path / "book.csv").write_text("Ticker,Held,Currency\nA,5,EUR\n")
    command = ["inspect", "--positions", str(file), "--json", "--positions-column"]
    assert main([*command, "held=amount"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["positions"]
    assert (row["quantity"], row["value"], row["value_currency"]) == (None, 5, "EUR")
    assert main([*command, "Hold=amount"]) == 2
    assert "Held" in capsys.readouterr().err


def test_daily_reads_the_next_file_as_the_last(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("RISKCORE_HOME", str(tmp_path))
    store = WorkspaceStore(store_path())
    store.create(Workspace(name="w", uploads=Workspace.from_sample("shares").uploads))
    for held, flags in ((5, ["--positions-column", "Held=quantity"]), (7, [])):
        (file := tmp_path / "book.csv").write_text(f"Ticker,Held\nALFA-A,{held}\n")
        main(["daily", "--workspace", "w", "--positions", str(file), *flags])
        assert fields(store.load("w").workspace.portfolio, "quantity") == [(held,)], capsys.readouterr().err
