"""Small files in each vendor's layout. The figures are made up."""

# One line a layout reads best.
# ruff: noqa: E501

import pandas as pd
import pytest

from riskcore.readers import Upload, read_market, read_upload

A = {"2024-01-12": 10.5, "2024-01-15": 11.25, "2024-01-16": 10.75}
B = {"2024-01-12": 1200.5, "2024-01-15": 1190.25, "2024-01-16": 1210.0}
Y = {"2024-01-12": 5.25, "2024-01-15": 5.3, "2024-01-16": 5.28}


def lines(header, row, footer="", newest_first=False):
    """`row` is a template over the day `d` and the values `a`, `b` and `y`."""
    rows = [
        row.format(d=day[-2:], a=A[day], b=B[day], y=Y[day], n=number, t=(19734 + int(day[-2:]) - 12) * 86400)
        for number, day in enumerate(A)
    ]
    return "\n".join([*([header] if header else []), *(rows[::-1] if newest_first else rows), footer])


LAYOUTS = {
    "wide": (lines("date,A,B", "2024-01-{d},{a},{b}"), {"A": A, "B": B}),
    "tickers that are words": (lines("Date,LOW,OPEN,NA", "2024-01-{d},{a},{b},{a}"), {"LOW": A, "OPEN": B, "NA": A}),
    "numeric tickers": (lines(",0700,7203", "2024-01-{d},{a},{b}"), {"0700": A, "7203": B}),
    "pandas row numbers": (lines(",Date,A", "{n},2024-01-{d},{a}"), {"A": A}),
    "R row names": (lines('"A" "B"', '"2024-01-{d}" {a} {b}'), {"A": A, "B": B}),
    "no headings": (lines("", "2024-01-{d},{a},{b}"), {"X_2": A, "X_3": B}),
    "Yahoo": (lines("Date,Open,High,Low,Close,Adj Close,Volume", "2024-01-{d},1,2,1,{b},{a},9", "2024-01-17,null,null,null,null,null,null"), {"X": A}),
    "Yahoo pasted": (
        lines("Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume", "Jan {d}, 2024\t1\t2\t1\t{b:,}\t{a}\t9,000,000", "Jan 12, 2024\t0.24 Dividend", True),
        {"X": A},
    ),
    "yfinance": (lines("Price,Close,Close,Volume,Volume\nTicker,A,LOW,A,LOW\nDate,,,,", "2024-01-{d},{a},{b},7,8"), {"A": A, "LOW": B}),
    "yfinance by ticker": (lines("Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,", "2024-01-{d},1,{a},2,{b}"), {"A": A, "B": B}),
    "yfinance, old": (lines(",Adj Close,Adj Close,Close,Close\n,A,B,A,B\nDate,,,,", "2024-01-{d},{a},{b},1,2"), {"A": A, "B": B}),
    "yfinance, index reset": (lines("Date,Close,High,Low,Open,Volume\n,A,A,A,A,A", "2024-01-{d},{a},1,2,3,4"), {"A": A}),
    "yfinance history": (
        lines("Date,Open,High,Low,Close,Volume,Dividends,Stock Splits", "2024-01-{d} 00:00:00+09:00,1,2,1,{a},5,0.0,0.0"),
        {"X": A},
    ),
    "flattened": (lines("Date,Close_A,Close_B,Adj Close_A,Adj Close_B", "2024-01-{d},1,2,{a},{b}"), {"A": A, "B": B}),
    "tuples": (lines("Date,\"('Close', 'A')\",\"('Open', 'A')\"", "2024-01-{d},{a},2"), {"A": A}),
    "quantmod": (lines("Index,A.Open,A.Close,A.Volume,A.Adjusted", "2024-01-{d},1,2,3,{a}"), {"A": A}),
    "Investing": (lines('"Date","Price","Open","High","Low","Vol.","Change %"', '"01/{d}/2024","{b:,}","1","2","1","1.2K","0.5%"', '\n"","Highest:9","Lowest:1"', True), {"X": B}),
    "Nasdaq": (lines("Date, Close/Last, Volume, Open, High, Low", "01/{d}/2024, ${a}, 5, $1, $2, $1", "", True), {"X": A}),
    "Stooq": (lines("<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>", "A.US,D,202401{d},000000,1,2,1,{a},5,0"), {"A.US": A}),
    "MetaStock": (lines("<TICKER>,<DTYYYYMMDD>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>", "A,202401{d},1,2,1,{a},5"), {"A": A}),
    "Alpha Vantage": (lines("date,1. open,2. high,3. low,4. close,5. adjusted close", "2024-01-{d},1,2,1,2,{a}"), {"X": A}),
    "FRED": (lines("observation_date,DGS10", "2024-01-{d},{y}", "2024-01-17,."), {"DGS10": Y}),
    "FRED text": (lines("Title:  Some Rate, Daily\nDate Range:  2024-01-12 to 2024-01-16\n\nDATE        VALUE", "2024-01-{d}   {y}"), {"X": Y}),
    "Fed": (
        lines('"Series Description","Market yield on U.S. Treasury securities at 10-year constant maturity"\n"Unit:","Percent:_Per_Year"\n"Multiplier:","1"\n"Time Period","RIFLGFCY10_N.B"', "2024-01-{d},{y}", "2024-01-17,ND"),
        {"UST 10Y": Y},
    ),
    "Banxico": (
        lines('"Banco de México"\n\n"Fecha de consulta: 17/01/2024 08:00:00"\n"Título","Tasa de rendimiento Cetes a 28 días","Tipo de cambio, Fecha de determinación (FIX)"\n"Periodo disponible","02/09/1982 - 16/01/2024","02/09/1992 - 16/01/2024"\n"Unidad","Porcentajes","Pesos por Dólar"\n"Fecha","SF1","SF2"', "{d}/01/2024,{y},{a}", "17/01/2024,N/E,N/E"),
        {"CETES 28D": Y, "FIX": A},
    ),
    "Banco de la República": (lines("Año;Fecha (dd/mm/aaaa);TRM;Día del mes;Mes;ID Mes", "2024;{d}/01/2024;{b};{d};Enero;1"), {"TRM": B}),
    "datos.gov.co": (lines("VALOR,UNIDAD,VIGENCIADESDE,VIGENCIAHASTA", '"${b:,}",COP,{d}/01/2024,{d}/02/2024'), {"X": B}),
    "ECB": (lines("Date,USD,JPY,CYP,", "2024-01-{d},{a},{b},N/A,", "", True), {"USD": A, "JPY": B}),
    "ECB portal": (lines('"DATE","TIME PERIOD","US dollar/Euro (EXR.D.USD.EUR.SP00.A)"', '"2024-01-{d}","{d} Jan 2024","{a}"'), {"EURUSD": A}),
    "ECB SDMX": (lines("KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,DECIMALS", "EXR.USD,D,USD,2024-01-{d},{a},4\nEXR.JPY,D,JPY,2024-01-{d},{b},2"), {"EXR.USD": A, "EXR.JPY": B}),
    "Bloomberg": (
        lines("Start Date,2024-01-01,,\n,,,\n,A US Equity,,B US Equity\n,Last Price,Volume,Last Price\nDates,PX_LAST,PX_VOLUME,PX_LAST", "2024-01-{d},{a},5,{b}"),
        {"A US Equity": A, "B US Equity": B},
    ),
    "Bloomberg export": (lines("Security,A US Equity,\nStart Date,2024-01-01,\nPeriod,D,\nCurrency,USD,\n,,\nDate,PX_LAST,PX_VOLUME", "2024-01-{d},{a},5"), {"A US Equity": A}),
    "Bloomberg blocks": (
        "A US Equity,,,B US Equity,\nDate,PX_LAST,,Date,PX_LAST\n2024-01-12,10.5,,2024-01-15,1190.25\n2024-01-15,11.25,,2024-01-16,1210\n2024-01-16,10.75,,,\n",
        {"A US Equity": A, "B US Equity": {"2024-01-15": 1190.25, "2024-01-16": 1210.0}},
    ),
    "a date column each": (
        "Fecha,A,Fecha,B\n15/01/2024,11.25,12/01/2024,1200.5\n16/01/2024,10.75,15/01/2024,1190.25\n,,16/01/2024,1210\n",
        {"A": {"2024-01-15": 11.25, "2024-01-16": 10.75}, "B": B},
    ),
    "Binance": ("1705017600000,10,12,9,10.5,5,1705103999999\n1705276800000,10.5,12,9,11.25,5,1705363199999\n1705363200000,11.25,12,9,10.75,5,1705449599999\n", {"X": A}),
    "Unix seconds": (lines("time,open,high,low,close", "{t},1,2,1,{a}"), {"X": A}),
    "CryptoDataDownload": (lines("https://example.org\nUnix,Date,Symbol,Open,High,Low,Close,Volume BTC,tradecount", "{t}000,2024-01-{d},BTCUSDT,1,2,1,{a},3,4"), {"BTCUSDT": A}),
    "intraday": (lines("Datetime,Close", "2024-01-{d} 3:30 PM,{a}\n2024-01-{d} 10:00 AM,1"), {"X": A}),
    "long": (lines("date,ticker,sector,close,volume", "2024-01-{d},NA,Banks,{a},1\n2024-01-{d},0700,Games,{b},2"), {"NA": A, "0700": B}),
    "long, other words": (lines("Papel;Fecha;Medida", "A;2024-01-{d};{a}\nB;2024-01-{d};{b}"), {"A": A, "B": B}),
    "long with fields": (lines("date,ticker,field,value", "2024-01-{d},A,close,{a}\n2024-01-{d},A,volume,7\n2024-01-{d},B,close,{b}\n2024-01-{d},B,volume,8"), {"A": A, "B": B}),
    "issuer and series": (lines("Fecha,Emisora,Serie,Precio", "2024-01-{d},AMX,B,{a}\n2024-01-{d},AMX,L,{b}\n2024-01-{d},W,A,{y}"), {"AMX B": A, "AMX L": B, "W A": Y}),
    "Yahoo in Spanish": (lines("Fecha,Abrir,Máx.,Mín.,Cierre*,Cierre ajus.**,Volumen", "{d} ene 2024,1,2,1,5,{a},9"), {"X": A}),
    "close and last": (lines("Date,Open Price,Last Price,Close Price", "{d}-Jan-2024,1,2,{a}"), {"X": A}),
    "Google Sheets": (lines("Date;Close", "{d}/1/2024 16.00.00;{a}"), {"X": A}),
    "dates in parts": (lines("Año,Mes,Día,A", "2024,Enero,{d},{a}"), {"A": A}),
    "dates along a row": ("ticker,2024-01-12,2024-01-15,2024-01-16\nA,10.5,11.25,10.75\nB,1200.5,1190.25,1210\n", {"A": A, "B": B}),
    "Excel serials": ("Fecha,A\n45303,10.5\n45306,11.25\n45307,10.75\n", {"A": A}),
    "class sheet": (
        "Tarea 1;;;;;;\n;Precios;;Rendimientos;;;\nFecha;A;B;A;B;;\n12-Ene-24;10,5;1.200,50;;;;Media\n;;;;;;\n15-Ene-24;11,25;1.190,25;7,1%;-0,9%;;0,2\n16-Ene-24;10,75;1.210,00;-4,4%;1,7%;;\nPromedio;10,8;1.200,25;;;;\n",
        {"A": A, "B": B},
    ),
    "units under the headings": (lines("Date,A,B\n,USD,USD\nShares,10,20", "2024-01-{d},{a},{b}"), {"A": A, "B": B}),
    "an option's inputs": (lines("date,price,vol,rate", "2024-01-{d},{b},{a},{y}"), {"price": B, "vol": A, "rate": Y}),
    "declared separator": (lines("sep=;\ndate;A", "2024-01-{d};{a}"), {"A": A}),
    "whole lines quoted": (lines('"date,A,B"', '"2024-01-{d},{a},{b}"'), {"A": A, "B": B}),
    "Markdown": (lines("| date | A |\n|---|---|", "| 2024-01-{d} | {a} |"), {"A": A}),
    "HTML": (lines("<html><table><tr><th>Fecha<th>A", "<tr><td>{d}/01/2024</td><td>{a}</td></tr>", "</table>"), {"A": A}),
}  # fmt: skip


def contents(market):
    return {
        name: {str(day.date()): value for day, value in market.frame[name].dropna().items()}
        for name in market.names
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(layout):
    text, expected = LAYOUTS[layout]
    (reading,) = read_upload(Upload("X.csv", text.encode()))
    assert contents(reading.market) == expected


@pytest.mark.parametrize("layout", LAYOUTS)
def test_giving_back_the_guesses_changes_nothing(layout):
    text, expected = LAYOUTS[layout]
    (reading,) = read_upload(Upload("X.csv", text.encode()))
    (again,) = read_upload(Upload("X.csv", text.encode(), reading.understood))
    assert contents(again.market) == expected


def test_a_sparse_column_of_dates_starts_no_table():
    days = pd.bdate_range("2024-01-01", periods=20)
    rows = (
        f"{day:%F},{10 + n},{f'{days[n - 1]:%F}' * (n % 8 == 3)},{50 + n}\n" for n, day in enumerate(days)
    )
    market = read_market(Upload("f.csv", ("Date,A,Last news,B\n" + "".join(rows)).encode()))
    assert market.frame["B"].tolist() == list(range(50, 70))
