import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

from riskcore.analytics.equity.factor_model import factor_model
from riskcore.analytics.equity.market_model import beta, market_model
from riskcore.analytics.equity.relative import relative_risk
from riskcore.analytics.equity.returns import likely_index
from riskcore.errors import InputError
from riskcore.instruments.position import Position
from riskcore.market.data import MarketData
from riskcore.portfolio.portfolio import Portfolio
from riskcore.risk.prepare import prepare
from riskcore.settings import Settings
from tests.markets import simulated_prices

VALUES = {"A0": 700.0, "A1": 500.0, "A2": -200.0}
PRICES = simulated_prices(assets=5)


def day(prices=PRICES, values=VALUES, kinds="price", **settings):
    market = MarketData.from_frame(prices, kinds)
    positions = Portfolio.from_values(values) if isinstance(values, dict) else values
    return market, prepare(market, positions, Settings(**settings))


def oracle(series, regressors, robust=False):
    design = np.column_stack([np.ones(len(series)), regressors])
    return OLS(np.asarray(series), design).fit(cov_type="HC1" if robust else "nonrobust", use_t=True)


def portfolio_returns(prices):
    return prices[list(VALUES)].pct_change().iloc[1:] @ pd.Series(VALUES) / 1000


def test_worked_example_22():
    assert beta(6.5570059, 9.1189274) == pytest.approx(0.7190545, abs=1e-7)
    # Two series with exactly those moments, in percent squared, through the whole model.
    draws = np.random.default_rng(0).standard_normal((60, 2))
    first, second = np.linalg.qr(draws - draws.mean(axis=0))[0].T * np.sqrt(59) / 100
    index = np.sqrt(9.1189274) * first
    share = 6.5570059 / np.sqrt(9.1189274) * first + 2 * second
    returns = pd.DataFrame({"share": share, "index": index}, index=PRICES.index[:60])
    model = market_model(*day(returns, {"share": 1.0}, "return"), "index")
    assert model.portfolio["beta"] == pytest.approx(0.7190545, abs=1e-7)


@pytest.mark.parametrize("robust", [False, True])
def test_positions_and_portfolio_match_statsmodels(robust):
    model = market_model(*day(), "A4", 0.07, robust=robust)
    excess = PRICES.pct_change().iloc[1:].assign(whole=portfolio_returns(PRICES)) - 0.07 / 252
    for name, row in [*model.positions.iterrows(), ("whole", model.portfolio)]:
        fit = oracle(excess[name], excess["A4"], robust)
        assert row[["alpha", "beta"]].tolist() == pytest.approx(fit.params * [252, 1])
        assert row[["alpha_error", "beta_error"]].tolist() == pytest.approx(fit.bse * [252, 1])
        assert row["beta"] + model.t_critical * row["beta_error"] == pytest.approx(fit.conf_int()[1, 1])
        assert row["r_squared"] == pytest.approx(fit.rsquared)
        assert row["volatility"] == pytest.approx(excess[name].std() * 252**0.5)
        assert row["systematic"] == pytest.approx(abs(row["beta"]) * excess["A4"].std() * 252**0.5)
        assert row["specific"] == pytest.approx(fit.resid.std(ddof=1) * 252**0.5)
        assert row["mean_error"] == pytest.approx(excess[name].sem() * 252)
        assert row["mean"] - row["required"] == pytest.approx(row["alpha"])
    assert model.positions["exposure"].sum() == pytest.approx(1000 * model.portfolio["beta"])
    assert model.var() == pytest.approx(2.3263479 * 1000 * excess["whole"].std())
    assert np.hypot(model.var("systematic"), model.var("specific")) == pytest.approx(model.var())


def test_an_index_with_its_own_holidays_is_aligned_before_returns_are_taken():
    prices = PRICES.copy()
    prices.iloc[[10, 50, 51, -1], 4] = np.nan
    model = market_model(*day(prices), "A4")
    shared = prices.dropna()
    fit = oracle(portfolio_returns(shared), shared["A4"].pct_change().iloc[1:])
    assert model.portfolio["beta"] == pytest.approx(fit.params[1])
    assert "on the dates that they share: 295 days" in str(model.notes[0])


def test_a_weekly_index_makes_the_model_weekly_with_a_warning():
    prices = PRICES.assign(A4=PRICES["A4"].iloc[::5])
    model = market_model(*day(prices), "A4")
    assert model.index_volatility == pytest.approx(prices["A4"].dropna().pct_change().std() * 52**0.5)
    assert model.notes[0].is_warning


def test_the_index_itself_a_constant_price_and_cash():
    rows = [Position("A0", 1), Position("flat", 1), Position(type="cash", quantity=50)]
    model = market_model(*day(PRICES.assign(flat=9.0), rows), "A0", 0.05)
    assert model.positions["beta"].tolist() == pytest.approx([1, 0, 0])
    assert model.positions["alpha"].tolist() == pytest.approx([0, -0.05, 0], abs=1e-12)
    assert model.positions["beta_error"].tolist() == [0, 0, 0]


def test_an_options_curvature_is_not_alpha():
    terms = {"type": "option", "strike": PRICES["A0"].iloc[-1], "days": 30, "volatility": 0.2, "rate": 0.0}
    straddle = [Position("A0", 1, right=right, **terms) for right in ("call", "put")]
    market, inputs = day(values=straddle)
    assert inputs.pnl(inputs.changes).mean() * 252 > inputs.holdings.values.sum()
    whole = market_model(market, inputs, "A0").portfolio
    from_delta = inputs.exposures[0] * PRICES["A0"].pct_change().mean() * 252
    assert whole["mean"] * whole["value"] == pytest.approx(from_delta)


def test_a_bills_beta_to_its_yield_is_minus_its_duration():
    prices = PRICES.assign(rate=PRICES["A3"] / PRICES["A3"].iloc[-1] * 8)
    bill = [Position("rate", 100, type="bill", face=100, days=360)]
    model = factor_model(*day(prices, bill, {"rate": "rate"}), ["rate"])
    assert model.factors["beta"].item() == pytest.approx(-1 / 1.08, rel=1e-3)


def test_a_book_with_no_net_value_is_measured_on_its_gross():
    market, inputs = day(values={"A0": 500.0, "A1": -500.0})
    model = market_model(market, inputs, "A4")
    assert model.portfolio["beta"] == pytest.approx((model.positions["beta"] @ [500, -500]) / 1000)
    with pytest.raises(InputError, match="net value"):
        relative_risk(market, inputs, "A4")


@pytest.mark.parametrize(
    ("index", "rate", "complaint"),
    [("flat", 0, "never moves"), ("A9", 0, "no series"), ("yield", 0, "not a price"), ("A4", 7, "0.07")],
)
def test_refusals(index, rate, complaint):
    inputs = day(PRICES.assign(**{"flat": 9.0, "yield": 5.0}), kinds={"yield": "rate"})
    with pytest.raises(InputError, match=complaint):
        market_model(*inputs, index, rate)


def test_the_likely_index_is_named_like_one_or_else_not_held():
    assert likely_index(*day()) == "A3"
    assert likely_index(*day(PRICES.rename(columns={"A4": "S&P/BMV IPC"}))) == "S&P/BMV IPC"


def test_several_factors_match_statsmodels():
    prices = PRICES.assign(rate=PRICES["A3"] / 20).assign(A3=simulated_prices(seed=4)["A0"])
    model = factor_model(*day(prices, kinds={"rate": "rate"}), ["A4", "rate", "A3"])
    moves = prices[["A4", "rate", "A3"]].pct_change().assign(rate=prices["rate"].diff() / 100).iloc[1:]
    fit = oracle(portfolio_returns(prices), moves)
    assert model.factors["beta"].tolist() == pytest.approx(fit.params[1:])
    assert model.factors["beta_error"].tolist() == pytest.approx(fit.bse[1:])
    assert model.factors["p_value"].tolist() == pytest.approx(fit.pvalues[1:])
    assert model.factors["vif"].tolist() == pytest.approx(np.diag(np.linalg.inv(moves.corr())))
    assert model.factors["variance_share"].sum() == pytest.approx(fit.rsquared)
    assert model.adjusted_r_squared == pytest.approx(fit.rsquared_adj)
    short = oracle(prices["A2"].pct_change().iloc[1:], moves)
    assert model.betas.loc["A2"].tolist() == pytest.approx(short.params[1:])


def test_factors_that_repeat_each_other_are_refused_or_flagged():
    near = PRICES["A4"] * simulated_prices(seed=4)["A0"] ** 0.05
    inputs = day(PRICES.assign(twin=2 * PRICES["A4"], near=near))
    with pytest.raises(InputError, match="twin moves exactly"):
        factor_model(*inputs, ["A4", "twin"])
    assert "unreliable: A4, near" in str(factor_model(*inputs, ["A4", "near"]).notes[-1])


def test_relative_var_is_that_of_the_difference():
    risk = relative_risk(*day(covariance="equal"), "A4", fx="A3")
    changes = np.log(PRICES).diff().iloc[1:]
    linear = changes[list(VALUES)] @ pd.Series(VALUES) - 1000 * (changes["A4"] + changes["A3"])
    benchmark = 1000 * (PRICES["A4"] * PRICES["A3"]).pct_change().iloc[1:]
    assert risk.relative["delta-normal"].var == pytest.approx(2.3263479 * linear.std())
    assert risk.tracking_error == pytest.approx(linear.std() * 252**0.5 / 1000)
    assert risk.relative["historical"].var == pytest.approx(
        -np.sort(1000 * portfolio_returns(PRICES) - benchmark)[2]
    )
    assert risk.benchmark["historical"].var == pytest.approx(-np.sort(benchmark)[2])
    assert risk.portfolio["historical"].var == pytest.approx(-np.sort(1000 * portfolio_returns(PRICES))[2])


def test_holding_the_benchmark_has_no_relative_risk():
    assert relative_risk(*day(values={"A0": 900.0}), "A0").relative.var == pytest.approx(0, abs=1e-9)
