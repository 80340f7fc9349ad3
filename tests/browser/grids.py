"""Typing into a grid, which is a canvas: cells are reached by their place and with the keys."""

import pytest
from playwright.sync_api import expect

ROW_HEIGHT, FIRST_COLUMN, SECOND_COLUMN = 35, 70, 300
REDRAWN = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"


def click_cell(visitor, row, x=FIRST_COLUMN, table=0):
    grid = visitor.page.get_by_test_id("stDataFrame").nth(table)
    grid.evaluate("grid => grid.scrollIntoView({block: 'center'})")
    grid.click(position={"x": x, "y": ROW_HEIGHT * (row + 1.5)})
    return grid


def enter(visitor, text, leave_with):
    """Fill the cell's editor, which must be open."""
    editor = visitor.page.locator("#portal").locator("input, textarea")
    editor.fill(text)
    visitor.page.evaluate(REDRAWN)
    visitor.page.keyboard.press(leave_with)
    editor.wait_for(state="detached")
    visitor.page.evaluate(REDRAWN)


def type_row(visitor, *cells, rows_above=0):
    """Click the blank row, which opens its first cell, then type across it. None passes over a cell."""
    click_cell(visitor, rows_above)
    # As a person does, put the mouse aside.
    visitor.page.mouse.move(0, 0)
    enter(visitor, cells[0] or "", "Tab")
    for text in cells[1:]:
        if text is None:
            visitor.page.keyboard.press("ArrowRight", delay=40)
        else:
            visitor.page.keyboard.press("Enter")
            enter(visitor, text, "Tab")
    return visitor.settle()


def type_down(visitor, *texts):
    """Type amounts from the first row down, and check that the grid stays where it is."""
    grid = click_cell(visitor, 0, SECOND_COLUMN)
    # The grid takes the focus some frames after a click, and keys that come earlier are lost.
    expect(grid.locator("td:focus")).to_have_count(1)
    place = grid.bounding_box()["y"]
    for text in texts:
        visitor.page.keyboard.press("Enter")
        enter(visitor, text, "Enter")
        visitor.settle()
        now = grid.bounding_box()["y"]
        # Scrolling is by whole pixels, so each correction may leave up to one. A line of text is over twenty.
        assert now == pytest.approx(place, abs=4), f"the grid moved from {place} to {now}"
    return visitor


def emptied(visitor):
    """Select every row of the first grid with the box in its corner, and delete them."""
    click_cell(visitor, -1, x=16)
    return visitor.click("Delete row")
