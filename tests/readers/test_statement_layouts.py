"""One book, written in random layouts, reads as the same positions."""

import csv
import io
import random
from datetime import date

import pytest

from riskcore.readers import Upload, read_positions
from tests.readers.spreadsheets import as_xlsx

FIELDS = ("symbol", "name", "quantity", "price", "value", "currency", "cost", "weight", "account")
# The headings of FIELDS, and then the words for cash and for a total.
LANGUAGES = (
    "Symbol|Description|Quantity|Last Price|Market Value|Currency|Cost Basis|% of Account|Account|Cash|Total",
    "Ticker|SecurityName|Shares Held|Price|MarketValue|CCY|Avg Price|Weight (%)|Portfolio|Cash Balance|Grand Total",
    "Emisora|Nombre|Títulos|Precio de mercado|Valor de mercado|Divisa|Costo promedio|Peso|Cuenta|Efectivo|Subtotal",
    "Ativo|Descrição|Quantidade|Preço atual|Valor atualizado|Moeda|Preço médio|Part. (%)|Conta|Caixa|Total",
    "Symbole|Libellé|Quantité|Cours|Valorisation|Devise|Prix de revient|Poids|Compte|Liquidités|Sous-total",
    "Kürzel|Bezeichnung|Stück|Akt. Kurs|Kurswert|Währung|Einstandskurs|Gewichtung|Depot|Guthaben|Summe",
    "Symbool|Omschrijving|Aantal|Slotkoers|Waarde|Valuta|Aankoopkoers|Weging|Rekening|Contanten|Totaal",
)
OPTION = (
    "ACME  260116P00042500",
    "ACME 01/16/2026 42.50 P",
    "ACME Jan 16 '26 $42.50 Put",
    "ACME 16JAN26 42.5 P",
)
# Account, type, symbol, name, quantity, price, value of one unit at a price of 1, currency.
BOOK = (
    ("Main 1001", "asset", "ACME", "Acme, Inc.", 1250, 41.37, 1, "USD"),
    ("Main 1001", "asset", "TTL", "Total Logistics Group", -300, 1204.55, 1, "EUR"),
    ("Main 1001", "option", "ACME", "", -4, 2.15, 100, "USD"),
    ("Main 1001", "cash", None, "", 15320.75, 1, 1, "EUR"),
    ("Spare 2002", "asset", "ACME", "Acme, Inc.", 70, 41.37, 1, "USD"),
    ("Spare 2002", "asset", "COP", "Copper Works", 12.5, 99.12, 1, "USD"),
    ("Spare 2002", "bond", "123456AB7", "ACME 4.25% 2031-05-15", 20000, 97.25, 0.01, "USD"),
)


def holdings(chance, account, cash):
    """An account's rows, with some holdings split into lots."""
    rows = []
    for _account, kind, symbol, name, held, price, scale, currency in (
        one for one in BOOK if one[0] == account
    ):
        for quantity in [held - 7, 7] if held > 50 and kind == "asset" and chance.random() < 0.4 else [held]:
            value = round(quantity * price * scale, 2)
            cells = (symbol, name, quantity, price, value, currency, price * 0.9, 12.25, account)
            rows.append(dict(zip(FIELDS, cells, strict=True)))
        if kind == "option":
            rows[-1]["symbol"] = chance.choice(OPTION)
        elif kind == "cash":
            rows[-1] |= {
                chance.choice(["symbol", "name"]): cash,
                "quantity": None,
                "price": None,
                "cost": None,
            }
    chance.shuffle(rows)
    return rows


def random_statement(chance):
    *headings, cash, total = chance.choice(LANGUAGES).split("|")
    headings = dict(zip(FIELDS, map(chance.choice([str, str.upper]), headings), strict=True))
    accounts_by = chance.choice(["column", "titles above", "titles inside"])
    fields = [
        *FIELDS[:6],
        *chance.sample(FIELDS[6:8], chance.randrange(3)),
        *["account"] * (accounts_by == "column"),
    ]
    chance.shuffle(fields)
    header = [headings[field] for field in fields]
    table = [["Statement as of 2025-03-14"], []] * chance.randrange(2)
    has_totals = chance.random() < 0.7
    for number, account in enumerate(("Main 1001", "Spare 2002")):
        if accounts_by == "titles above":
            table += [[account], header]
        else:
            table += [header] * (number == 0) + [[account]] * (accounts_by == "titles inside")
        rows = holdings(chance, account, cash)
        rows += [
            {chance.choice(["symbol", "name"]): total, "value": sum(row["value"] for row in rows)}
        ] * has_totals
        table += [[row.get(field) for field in fields] for row in rows] + [[]] * chance.randrange(2)
    table += [["Past performance, as everyone knows, is no guide to the future."]] * chance.randrange(2)
    if chance.random() < 0.15:
        return Upload("f", as_xlsx({"S": [[cell or None for cell in row] for row in table]}))
    group, mark = chance.choice([("", "."), (",", "."), (".", ","), (" ", ","), ("'", ".")])
    negative, blank = chance.choice(["-{}", "({})", "{}-"]), chance.choice(["", "--"])

    def written(cell):
        if not isinstance(cell, int | float):
            return cell or blank
        text = f"{abs(cell):,.2f}".removesuffix(".00").translate({ord(","): group, ord("."): mark})
        return negative.format(text) if cell < 0 else text

    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(",;\t")).writerows(map(written, row) for row in table)
    return Upload("f", text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@pytest.mark.parametrize("seed", range(4))
def test_any_layout_gives_the_same_positions(seed):
    chance = random.Random(seed)
    expected = {
        (account, kind, symbol, quantity, currency, None if kind == "cash" else price)
        for account, kind, symbol, _name, quantity, price, _scale, currency in BOOK
    }
    for _attempt in range(25):
        upload = random_statement(chance)
        rows = read_positions(upload).positions
        found = [(row.book, row.type, row.series, row.quantity, row.currency, row.price) for row in rows]
        assert (set(found), len(found)) == (expected, len(BOOK)), upload.content
        terms = {(row.maturity, row.strike, row.multiplier, row.coupon) for row in rows if row.maturity}
        assert terms == {(date(2026, 1, 16), 42.5, 100, None), (date(2031, 5, 15), None, None, 0.0425)}
