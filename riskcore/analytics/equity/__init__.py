"""The portfolio against the market: beta, factor regression, relative VaR and Markowitz's frontier."""
