"""Swaps, floaters, spreads and local bonds, as people write them in a positions file."""

from datetime import date

import pytest

from riskcore import AmbiguityError, InputError, Position, read_positions
from riskcore.readers import Upload


def read(text):
    return read_positions(Upload("book.csv", text.encode())).positions


def test_spanish_headings_and_types_that_name_a_convention():
    swap, bonde, tes, udibono = read(
        "tipo;serie;cantidad;nocional;lado;vencimiento;fecha de inicio;cupón;convención;sobretasa (pb);margen\n"
        "Swap de tasas;TIIE;;50.000.000;Paga fija;27/02/2031;15/01/2026;8,1%;TIIE de Fondeo;;\n"
        "Bondes F;TIIE;1000;;;27/02/2029;;;;Sobretasa;0,1%\n"
        "TES;Cero;1000;;;18/10/2034;;7,25%;;35;\n"
        "Udibono;Real;1000;;;22/11/2035;;4,5%;;12,5 pb;\n"
    )
    dates = {"maturity": date(2031, 2, 27), "issue_date": date(2026, 1, 15)}
    assert swap == Position("TIIE", -1, type="swap", face=5e7, coupon=0.081, convention="tiie-f", **dates)
    assert (bonde.type, bonde.convention, bonde.spread, bonde.margin) == (
        "floater",
        "bonde",
        "Sobretasa",
        0.001,
    )
    assert (tes.type, tes.convention, tes.spread) == ("bond", "tes", 0.0035)
    assert (udibono.type, udibono.convention, udibono.spread) == ("bond", "udibono", "12,5 pb")


def test_a_margin_in_basis_points_is_no_tag():
    rows = read("tipo;serie;cantidad;días;margen\nflotante;TIIE;1;364;25 pb\nflotante;TIIE;1;728;12,5bp\n")
    assert [(row.margin, row.tags) for row in rows] == [(0.0025, {}), (0.00125, {})]


def test_words_under_the_new_headings_stay_tags():
    (row,) = read("series,quantity,Margin,Emisión\nA,1,yes,Serie B\n")
    assert row == Position("A", 1, tags={"Margin": "yes", "Emisión": "Serie B"})


def test_a_statement_with_a_swap_bondes_and_tes():
    swap, bonde, tes = read(
        "Symbol,Asset class,Quantity,Price,Market value,Maturity,Coupon\n"
        "SOFR IRS,Swaps,1000000,1.2,12000,2031-02-27,4.1%\n"
        "LF BONDESF 290215,Bonds,100,99.8,9980,,\n"
        "TFIT16181034,Bonds,1000000,85.2,852000,,7.25%\n"
    )
    assert (swap.type, swap.coupon) == ("swap", 0.041)
    assert (bonde.type, bonde.convention, bonde.maturity, bonde.price) == (
        "floater",
        "bonde",
        date(2029, 2, 15),
        99.8,
    )
    assert (tes.convention, tes.maturity, tes.quantity * tes.face) == ("tes", date(2034, 10, 18), 1e6)


def test_a_dirty_price_is_only_a_check():
    (bond,) = read("Emisora,Serie,Tipo de valor,Títulos,Precio sucio,Cupón\nBONOS,290531,M,10,103.5,8.5%\n")
    assert (bond.price, bond.stated_value) == (None, 1035)


def book(text, **options):
    return read_positions(Upload("book.csv", text.encode()), **options)


def doubts(portfolio):
    return " ".join(str(note) for note in portfolio.notes if note.is_warning)


def hedged(heading, cell, size=1, beside="", **options):
    return book(
        f"nombre,tipo,serie,cantidad,valor nominal,vencimiento,cupón,{heading}\n"
        f"Bono,Bono M,TIIE,1000,100,2031-06-12,8.3%,{beside}\n"
        f"Cobertura,swap,TIIE,{size},100000,2031-06-12,8.3%,{cell}\n",
        **options,
    )


@pytest.mark.parametrize(
    "heading", ["lado", "Paga/Recibe", "Dirección", "Posición", "Pata", "Operación", "X"]
)
@pytest.mark.parametrize(
    ("sign", "cells"),
    [
        (
            -1,
            "paga fija,Paga,pagador,paga tasa fija,Pay,Fixed payer,recibe variable,Pay fixed / receive float",
        ),
        (1, "recibe fija,recibe,receptor,Receiver,Rec Fixed,paga TIIE"),
    ],
)
def test_a_swap_has_its_side_under_any_heading(heading, sign, cells):
    for cell in cells.split(","):
        portfolio = hedged(heading, cell)
        assert [(row.quantity, row.tags) for row in portfolio.positions] == [(1000, {}), (sign, {})]
        assert len(portfolio.notes) == (heading != "lado")
        assert bool(doubts(portfolio)) == (heading in ("Operación", "X") and " " not in cell)


@pytest.mark.parametrize(
    ("heading", "cell", "sign"),
    [
        ("Pay leg", "Fixed", -1), ("Paga", "Variable", 1), ("Pata flotante", "recibe", -1),
        ("Pata fija", "recibe", 1), ("Pay/Receive", "P", -1), ("Pay/Receive", "R", 1),
    ],
)  # fmt: skip
def test_a_heading_completes_a_side(heading, cell, sign):
    assert hedged(heading, cell).positions[1].quantity == sign


@pytest.mark.parametrize(
    ("heading", "cell", "beside"),
    [
        ("Notas", "IRS paga fija 5Y", ""), ("Notas", "paga fija", "a vencimiento"), ("¿Paga fija?", "Sí", ""),
        ("Dirección", "pasiva", ""), ("lado", "compra", ""),
    ],
)  # fmt: skip
def test_a_side_in_doubt_is_a_warning_that_names_the_row(heading, cell, beside):
    portfolio = hedged(heading, cell, beside=beside)
    assert portfolio.positions[1].quantity == 1
    assert "line 3" in doubts(portfolio) and "receiving fixed" in doubts(portfolio)


def test_a_column_that_the_user_calls_a_tag_is_no_side():
    portfolio = hedged("Pata", "paga fija", columns={"Pata": "tag"})
    assert portfolio.positions[1].quantity == 1 and not portfolio.notes


def test_a_swap_whose_side_is_blank_is_doubted_unless_it_has_a_sign():
    assert "receiving fixed" in doubts(hedged("lado", ""))
    assert not doubts(hedged("lado", "", -1))


def test_a_sign_against_the_side():
    assert hedged("lado", "paga fija", -1).positions[1].quantity == -1
    with pytest.raises(InputError, match=r"line 3.*negative size"):
        hedged("lado", "recibe fija", -1)
    with pytest.raises(InputError, match=r"line 2.*negative size"):
        read("type,series,notional,days,side\nswap,SOFR,-5000,900,receive fixed\n")
    portfolio = book("series,quantity,side\nA,-5,long\n")
    assert portfolio.positions[0].quantity == -5 and "line 2" in doubts(portfolio)


def test_an_unknown_side_gets_the_words_of_its_type():
    with pytest.raises(InputError, match="Write pay fixed or receive fixed"):
        hedged("lado", "fija")
    with pytest.raises(InputError, match="Write long or short"):
        hedged("lado", "paga", beside="paga")


@pytest.mark.parametrize(
    ("heading", "quantity", "is_doubted"),
    [("Posición", -2, False), ("Apuesta", 2, True), ("Horizonte", 2, False), ("Position term", 2, False)],
)
def test_long_and_short_under_other_headings(heading, quantity, is_doubted):
    portfolio = book(f"series,quantity,{heading}\nA,1,largo\nB,2,corto\n")
    assert (portfolio.positions[1].quantity, bool(doubts(portfolio))) == (quantity, is_doubted)


def test_a_swap_in_a_statement_keeps_its_side_whatever_it_is_worth():
    rows = read(
        "Symbol,Asset class,Quantity,Market value,Maturity,Coupon,Pay/Rec\n"
        "IRS1,Swaps,1000,-12,2031-02-27,4.1%,Receive\nIRS2,Swaps,1000,15,2032-02-27,4.1%,Pay\n"
    )
    assert [(row.quantity, row.stated_value) for row in rows] == [(1000, -12), (-1000, 15)]


PRICED = "tipo,serie,cantidad,vencimiento,cupón,precio,{}\nbono,A,1,2030-06-06,9%,99,{}\n"


@pytest.mark.parametrize("heading", ["stated_on", "Fecha del estado", "Fecha de corte", "As of"])
def test_the_date_of_the_prices_is_kept(heading):
    assert read(PRICED.format(heading, "2026-06-30"))[0].stated_on == date(2026, 6, 30)


def test_our_own_heading_keeps_dates_far_apart_and_asks_of_a_doubtful_one():
    rows = read(PRICED.format("fecha del estado", "2026-06-30") + "bono,B,1,2030-06-06,9%,99,2026-01-30\n")
    assert [row.stated_on.month for row in rows] == [6, 1]
    with pytest.raises(AmbiguityError):
        read(PRICED.format("fecha del estado", "03/06/2026"))


def test_a_bare_date_is_not_dropped_in_silence():
    portfolio = book(PRICED.format("Fecha", "2026-06-30"))
    assert portfolio.positions[0].stated_on is None and "stated_on" in doubts(portfolio)


@pytest.mark.parametrize("heading", ["nocional", "notional", "nominal", "Monto nocional", "Face amount"])
def test_a_face_amount_or_a_notional_is_a_size(heading):
    portfolio = book(
        f"nombre,tipo,serie,{heading},vencimiento,cupón,lado\n"
        "S,swap,TIIE,5000000,2031-06-12,8%,paga fija\n"
        "T,TES,TES cero,1000000000,2034-10-18,7%,\n"
        "M,Bono M,Bonos,2000000,2034-10-18,7%,corto\n"
    )
    assert [(row.series, row.quantity * row.face, row.convention) for row in portfolio.positions] == [
        ("TIIE", -5e6, None),
        ("TES cero", 1e9, "tes"),
        ("Bonos", -2e6, "bono-m"),
    ]
    assert not doubts(portfolio)


def test_debt_by_face_amount_without_a_type_keeps_its_serie():
    (row,) = read("nombre,serie,nominal,vencimiento,cupón\nT 34,TES cero,1000000,2034-10-18,7%\n")
    assert (row.type, row.series, row.quantity * row.face) == ("bond", "TES cero", 1e6)


@pytest.mark.parametrize(
    ("headings", "cells", "doubt"),
    [
        ("quantity,notional", "2,5000", "not multiplied"),
        ("quantity,face,notional", "1,100,5000", "was not used"),
        ("notional (millions)", "50", "millions"),
        ("face", "100", "no quantity"),
    ],
)
def test_doubtful_notionals(headings, cells, doubt):
    assert doubt in doubts(book(f"type,series,days,{headings}\nswap,SOFR,900,{cells}\n"))


BOND = "tipo,serie,cantidad,vencimiento,cupón,{}\nbono,A,1,2030-06-06,9%,{}\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Spread bps", 140), ("Sobretasa pb", 140), ("spread_bp", 140), ("Sobretasa en puntos base", 140),
        ("Sobretasa (p.b.)", 140), ("Spread de crédito", "1.4%"), ("Spread pct", 1.4), ("Spread bps", "1.4%"),
    ],
)  # fmt: skip
def test_spreads_in_the_unit_of_their_heading(heading, cell):
    assert read(BOND.format(heading, cell))[0].spread == 0.014


@pytest.mark.parametrize("heading", ["Fecha efectiva", "Effective date"])
def test_effective_dates(heading):
    assert read(BOND.format(heading, "2028-06-15"))[0].issue_date == date(2028, 6, 15)


def test_shares_have_no_spread_or_start():
    assert read("series,quantity,Spread bps,Fecha efectiva\nA,1,12,2026-06-15\n") == (Position("A", 1),)


def test_an_unused_figure_or_date_of_debt_is_a_warning():
    assert "Prima" in doubts(book(BOND.format("Prima", 140)))
    assert "Arranque" in doubts(book(BOND.format("Arranque", "2028-06-15")))
    assert "Sobretasa" in doubts(book("Nemotécnico,Nominal,Cupón,Sobretasa\nTFIT16181034,5000,7%,1%\n"))
    assert not doubts(book(BOND.format("Prima", 140), columns={"Prima": "ignored"}))
    assert not doubts(book(BOND.format("Duración", 4.2)))
    assert not doubts(book("series,quantity,Prima\nA,1,140\n"))


def test_types_by_their_market_names():
    portfolio = book("tipo,serie,cantidad,moneda\nTES UVR,A,1,\nTES (UVR),A,1,COP\nNota flotante,B,1,\n")
    assert [(row.type, row.convention, row.currency) for row in portfolio.positions] == [
        ("bond", "tes", "UVR"),
        ("bond", "tes", "UVR"),
        ("floater", None, None),
    ]
    assert "line 3" in doubts(portfolio)
