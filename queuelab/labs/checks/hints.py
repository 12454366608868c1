"""Plain words for the errors that a beginner's Python raises most often."""

import re

# Each pattern is tried on the error's last line, such as "NameError: name 'ln' is not defined".
_HINTS = {
    r"for \^|bitwise_xor": "In Python a power is written `**`, not `^`.",
    r"(name|attribute) 'ln'": "The natural logarithm is `np.log`.",
    r"name '(log|exp|sqrt|sin|cos|pi|inf)' is not": "That name needs `np.` in front of it.",
    r"^NameError": "Is the name spelt right, and have you run the cell that defines or imports it?",
    r"^UnboundLocalError": "Give that variable a starting value, inside the function.",
    r"'(int|float|numpy\.float64)' object is not callable": (
        "Is a `*` missing before a bracket, or has a function's name been given to a number?"
    ),
    r"AxisError|cannot be interpreted as an integer": (
        "A whole number is needed there. To compare two numbers use `min` or `max`: the second "
        "argument of `np.min` and `np.max` is an axis."
    ),
    r"truth value of an array": "An `if`, a `min` or a `max` was given an array, not one number.",
    r"^IndexError": "Positions are whole numbers, from 0 to one less than the length.",
}


def hint_for(said: str) -> str:
    """Return advice on a line of its own, or nothing. It never repeats a value from `said`."""
    return next((f"\n{hint}" for sign, hint in _HINTS.items() if re.search(sign, said)), "")
