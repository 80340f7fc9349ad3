"""The lessons, in the order of a course. Their keys appear in links."""

from riskcore.learn.lessons import assumptions, estimation, measures
from riskcore.learn.lessons.base import Lesson

LESSONS: dict[str, Lesson] = {
    "meaning": measures.MEANING,
    "diversification": measures.DIVERSIFICATION,
    "ghost": estimation.GHOST,
    "convergence": estimation.CONVERGENCE,
    "fat-tails": assumptions.FAT_TAILS,
    "square-root": assumptions.SQUARE_ROOT,
    "short-option": assumptions.SHORT_OPTION,
    "subadditivity": measures.SUBADDITIVITY,
    "backtest": estimation.BACKTEST,
    "real-rates": measures.REAL_RATES,
}
