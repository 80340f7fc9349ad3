"""Do the arithmetic that a formula shows, as a student with a calculator would."""

import math
import re

from riskcore.derivations.steps import Formula

_INNERMOST = r"\{([^{}]*)\}"
_REWRITES = (
    (rf"\\frac{_INNERMOST}{_INNERMOST}", r"((\1)/(\2))"),
    (rf"\\sqrt{_INNERMOST}", r"sqrt(\1)"),
    (rf"\\mathbf{_INNERMOST}", r"\1"),
    (rf"\^{_INNERMOST}", r"**(\1)"),
)
_WORDS = {
    r"\times": "*",
    r"\cdot ": "*",
    r"\left": "",
    r"\right": "",
    r"\;": "",
    ";": ",",
    "^": "**",
    "\\": "",
}
_NAMES = {"sqrt": math.sqrt, "ln": math.log, "exp": math.exp, "e": math.e, "max": max}


def evaluate(side):
    """The value of one side of an equation written in English, or None if it has symbols or dots."""
    text, before = side.replace("{,}", ""), None
    while text != before:
        before = text
        for pattern, replacement in _REWRITES:
            text = re.sub(pattern, replacement, text)
    for old, new in _WORDS.items():
        text = text.replace(old, new)
    text = re.sub(r"(?<=[\d)]) +(?=\(|ln)", "*", text)
    if not re.fullmatch(r"(sqrt|ln|exp|e|max|[\d\s.,()*/+-])+", text):
        return None
    return eval(text, dict(_NAMES))


def chains(steps):
    """Each equation's name, with the values of its sides that are all numbers."""
    for formula in (part for step in steps for part in step.parts if isinstance(part, Formula)):
        for name, *sides in formula.rows:
            yield name.strip(), [value for value in map(evaluate, sides) if value is not None]


def check_arithmetic(steps):
    """Returns how many sums were checked. Six printed digits, some of which cancel, set the tolerance."""
    checked = [(name, values) for name, values in chains(steps) if len(values) > 1]
    for name, values in checked:
        assert math.isclose(values[0], values[-1], rel_tol=5e-4, abs_tol=1e-9), (name, values)
    return len(checked)
