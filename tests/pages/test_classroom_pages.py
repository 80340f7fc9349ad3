import re
from dataclasses import replace

import pytest

from riskcore.learn.examples import EXAMPLES
from riskcore.learn.exercise import STARTER, Exercise, Row, lower_triangle
from riskcore.learn.exercise_links import to_link
from riskcore.learn.lessons import LESSONS
from riskcore.text.formats import p_value
from tests.pages.app import open_page, text_of


def follow(route, **query):
    app = open_page("glossary", glossary_search="beta")
    app.query_params.update(query)
    app.switch_page(f"pages/{route}.py").run()
    assert not app.exception
    return app


def test_every_lesson_is_drawn_in_spanish():
    app = open_page("lessons", locale="es_CO")
    for lesson in LESSONS.values():
        assert lesson.idea.template not in text_of(app)
        assert len(app.get("plotly_chart")) == 1
        app.main.button[0].click().run()
        assert not app.exception
    assert "Fortaleza" in text_of(app)


@pytest.mark.parametrize("number", [1, 6, 7, 10, 11, 13, 16, 17, 21])
def test_each_kind_of_example_is_drawn_with_its_working(number):
    folds = ("example-working", "example-mapping", "example-working-delta-normal")
    app = open_page("worked_examples", example=number, **dict.fromkeys(folds, True))
    assert "✓ Agrees" in text_of(app)
    assert "Differs" not in text_of(app)
    assert ("displaystyle" in text_of(app)) == (number not in (7, 17, 21))


def test_an_example_is_changed_linked_and_reset():
    app = follow("worked_examples", example="19", coupon="9")
    assert "<td>Price</td><td>100.000</td></tr>" in text_of(app)
    for published in ("107.594", "pays 12 a year", "The coupon is above the yield"):
        assert published not in text_of(app)
    app.main.text_input[1].set_value("0").run()
    assert "Years must be from 1 to 50" in text_of(app)
    assert app.main.text_input[0].value == "9"
    app.main.button[1].click().run()
    assert "<td>107.594</td><td>107.594</td>" in text_of(app)
    assert "coupon" not in app.query_params


def test_ones_own_exercise_stays_in_the_address_of_an_example():
    link = to_link(replace(STARTER, rows=STARTER.rows[:1]))
    app = follow("calculator", **follow("calculator", example="7", exercise=link).query_params)
    assert len(app.session_state["kept"]["calculator"].rows) == 1


def test_a_link_reopens_a_lesson_and_the_slider_then_wins():
    app = follow("lessons", lesson="diversification", value="-1")
    assert "VaR is **23,263**" in text_of(app)
    app.select_slider[0].set_value(1.0).run()
    assert "VaR is **69,790**" in text_of(app)


@pytest.mark.parametrize(
    ("route", "query", "words"),
    [
        ("lessons", {"lesson": "x"}, "does not exist"),
        ("lessons", {"lesson": "ghost", "value": "nan"}, "With λ = 0.94"),
        ("worked_examples", {"example": "99"}, "does not exist"),
        ("worked_examples", {"example": "7", "days": "many"}, "Days must be from"),
        ("calculator", {"exercise": "1.x"}, "could not be read"),
        ("calculator", {"exercise": to_link(EXAMPLES[3].exercises[0])}, "4,976,322.40"),
    ],
)
def test_links(route, query, words):
    assert words in text_of(follow(route, **query))


def test_the_calculator_simulates_only_after_a_repair():
    app = open_page("calculator", calculator=EXAMPLES[6].exercises[0], calculator_section=2)
    assert text_of(app).count("C and D cannot have") == 1
    assert "cannot all hold" not in text_of(app)
    assert "Nothing can be simulated" in text_of(app)
    app.main.toggle[0].set_value(True).run()
    assert "the Monte Carlo VaR at 99%, 1 day is" in text_of(app)


def test_a_negative_variance_is_explained_once():
    rows = tuple(Row(name, value=1, volatility=1) for name in "ABC")
    app = open_page("calculator", calculator=Exercise(rows, lower_triangle([-0.9, -0.9], [-0.9], diagonal=1)))
    assert text_of(app).count("cannot") == 1
    assert not app.error


def test_a_repaired_example_no_longer_asks_for_a_repair():
    app = open_page("worked_examples", example=6)
    app.main.toggle[0].set_value(True).run()
    assert "With your data (99%, 1 day)" in text_of(app)
    assert not app.main.warning


def test_the_calculator_writes_its_var_one_way():
    text = text_of(open_page("calculator", locale="es_CO", calculator_working_delta_normal=True))
    assert text.count("512.324,97") == 3
    assert "512.325" not in text


def test_assumptions_dates_its_window_as_the_other_pages_do():
    since = re.search(r"since (\d+ \w+ \d+)", text_of(open_page("value_at_risk")))[1]
    assert f"from {since} to" in text_of(open_page("assumptions"))
    assert f"from {since} to" in text_of(open_page("assumptions", assumptions_subject="ALFA-A"))
    assert [p_value(value) for value in (0.00004, 0.0312)] == ["< 0.0001", "0.0312"]


def test_an_error_leaves_the_tables_as_typed():
    typed = replace(STARTER, rows=(*STARTER.rows, Row("![](x)", value=5)))
    app = open_page("calculator", calculator=typed)
    assert r"Row 3 (!\[\](x))" in app.error[0].value
    assert app.dataframe[0].value["value"].tolist() == ["10,000,000", "5,000,000", "5"]


def test_the_glossary_is_searched():
    text = text_of(open_page("glossary", locale="es_MX", glossary_search="semaforo"))
    assert "Semáforo de Basilea" in text
    assert "Convexidad" not in text
