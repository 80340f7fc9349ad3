"""A fund's rule is chosen in the Limits panel."""


def test_a_fund_sets_its_limit_and_a_bad_reference_changes_nothing(visitor, tmp_path):
    (good := tmp_path / "index.csv").write_text("series,weight\nSIM-BANK,60%\nSIM-CEMENT,40%\n")
    (bad := tmp_path / "other.csv").write_text("series,weight\nNOWHERE,100%\n")
    visitor.open("?sample=mixed").click("Limits")
    visitor.select("A fund's limit", "UCITS absolute").sees("of its net assets").sees("UCITS absolute VaR")
    visitor.select("A fund's limit", "UCITS relative").upload("The reference portfolio", bad)
    visitor.sees("other.csv cannot be priced").sees("UCITS absolute VaR")
    visitor.upload("The reference portfolio", good).sees("UCITS relative VaR")
    visitor.click("Limits in detail", "tab").sees("Overshootings of the one-day VaR").sees("Highest VaR")
