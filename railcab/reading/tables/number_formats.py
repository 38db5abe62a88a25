"""A workbook's number with the unit that its format shows, as in 0.0" km/h"."""

import re
from functools import lru_cache

from railcab.reading.tables.columns import is_unit
from railcab.reading.tables.grid import Exact

# Quoted text, an escaped sign, padding or a condition, and any other sign.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(.)')


def as_shown(value: float, number_format: str) -> Exact:
    """With all its digits, however few are shown."""
    form, factor = _meaning(number_format)
    return Exact(form.format(value if factor == 1.0 else f"{factor * value:.15g}"))


@lru_cache(maxsize=256)
def _meaning(number_format: str) -> tuple[str, float]:
    """The text around the number, and the factor by which it is shown. Any other label is only decoration."""
    label = code = ""
    for quoted, escaped, sign in _TOKEN.findall(number_format.replace("General", "0")):
        if sign == ";":  # the forms for negative numbers and zero follow
            break
        if sign and sign in "0#?.,%":
            code += sign
        else:
            label += quoted + escaped + sign
    if "%" in code:  # shown as 1.5 %, a cell holds 0.015
        return "{} %", 100.0
    label = label.strip(" +()")
    if re.fullmatch(r"(?i)1 ?(in|:)", label):
        return "1 in {}", 1.0
    if is_unit(label):  # each comma after the digits divides by a thousand
        return f"{{}} {label}", 0.001 ** (len(code) - len(code.rstrip(",")))
    return "{}", 1.0
