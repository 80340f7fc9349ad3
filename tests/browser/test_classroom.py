import pytest

pytestmark = pytest.mark.browser

ROW_HEIGHT = 35
ROWS, MATRIX = 0, 1
VALUE, FIRST_SERIES = 1, 1


def type_in_cell(visitor, table, row, column, text):
    """A grid is a canvas, so a cell is reached from the first of its row with the arrow keys."""
    page = visitor.page
    grid = page.get_by_test_id("stDataFrame").nth(table)
    # The first click may do no more than take the selection from the other grid.
    for place in (1 - row, row):
        grid.click(position={"x": 70, "y": ROW_HEIGHT * (place + 1.5)})
        page.wait_for_timeout(250)
    for _step in range(column):
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(60)
    page.keyboard.press("Enter")
    field = page.locator("#portal textarea")
    field.fill(text)
    page.wait_for_timeout(150)
    field.press("Enter")
    return visitor.settle()


def test_what_is_typed_survives_an_error_a_page_change_a_language_switch_and_a_reload(visitor):
    visitor.open("calculator")
    type_in_cell(visitor, MATRIX, 1, FIRST_SERIES, "7").sees("It must be from −1 to 1")
    type_in_cell(visitor, ROWS, 0, VALUE, "15,000,000")
    # With a correlation of 1, the VaR is 2.32634787 × (300,000 + 50,000).
    type_in_cell(visitor, MATRIX, 1, FIRST_SERIES, "1").sees("814,221.76")
    type_in_cell(visitor, ROWS, 0, VALUE, "lots").sees("is not a number").sees("814,221.76")
    visitor.go("Glossary").go("Calculator").sees("814,221.76")
    visitor.select("Language", "Colombia").sees("814.221,76")
    type_in_cell(visitor, ROWS, 1, VALUE, "10.000.000").sees("930.539,15")
    visitor.open(visitor.page.url.removeprefix(f"{visitor.url}/")).sees("930")
