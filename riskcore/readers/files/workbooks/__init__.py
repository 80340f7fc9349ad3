"""The sheets of a workbook, with what their cells show: percent signs and errors as well as values."""
