import pytest

from tests.instruments.books import market_frame

pytestmark = pytest.mark.browser

POSITIONS = """name,type,series,quantity,face,days,coupon,convention,spread
Note,bond,curve,1000,100,2400,4%,,120 bp
Bill,bill,curve,5000,100,120,,,
Hedge,swap,curve,-500,100,2190,6%,sofr,
"""


def test_a_bond_book_from_upload_through_an_edited_curve_to_its_backtest(visitor, tmp_path):
    curve = market_frame(200)[["3 Mo", "6 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr"]].round(2)
    curve[::-1].to_csv(tmp_path / "treasury.csv", date_format="%m/%d/%Y")
    (tmp_path / "book.csv").write_text(POSITIONS)
    visitor.open("data?sample=shares").upload("Price files", tmp_path / "treasury.csv")
    visitor.upload("Positions file", tmp_path / "book.csv").sees("3 positions")
    visitor.go("Analyse", "Interest rates").sees("Spread DV01").sees("Hedge: floating leg")
    visitor.click("Curve", "tab").sees("treasury is taken as par yields")
    answer = visitor.main.get_by_text("If every yield rises")
    before = answer.inner_text()
    visitor.unfold("Edit this curve").select("Quoted with", "annual compounding").click("Save the curve")
    visitor.sees("par yields with annual compounding")
    assert answer.inner_text() != before
    visitor.go("Analyse", "Backtest").sees("exception")
