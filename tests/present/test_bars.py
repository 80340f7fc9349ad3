from riskcore import speaking
from riskcore.present.common.bars import signed_bars
from riskcore.reports.static_charts.layout import picture
from riskcore.reports.static_charts.marks import Label


def test_figures_have_their_own_room_on_screen_and_show_once_in_a_report():
    with speaking("es_CO"):
        names = ["The worst of each <b>factor</b> at once", "Up"]
        chart = signed_bars(names, [-15_120_068, 12_846_647], "P&L", ("#00aa00", "#aa0000"))
        labels = [mark.text for mark in picture(chart, 480, 120).marks if isinstance(mark, Label)]
    bars, figures = chart.data
    assert bars.textposition == "none"
    assert set(figures.x) == {chart.layout.xaxis.range[0]}
    assert chart.layout.margin.l > chart.layout.yaxis.ticklabelstandoff > 7 * len("−15.120.068")
    assert [labels.count(text) for text in ("−15.120.068", "12.846.647", names[0])] == [1, 1, 1]
