"""Numbers with units."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railcab.reading.quantities import parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("36 km/h", "m/s", 10.0),
        ("36km/h", "m/s", 10.0),
        ("36\u00a0km / h", "m/s", 10.0),
        ("100 mph", "m/s", 44.704),
        ("5.3 %", "", 0.053),
        ("5,3 %", "", 0.053),
        ("−53 ‰", "", -0.053),
        ("20 ms", "s", 0.02),
        ("1.5 min", "s", 90.0),
        ("1e3", "m", 1000.0),
        ("1_200", "m", 1200.0),
        ("010", "m", 10.0),
        ("1.625 t", "kg", 1625.0),
        ("1.3 kN", "N", 1300.0),
        ("0.5 kWh", "J", 1.8e6),
        ("2.2 m/s²", "m/s²", 2.2),
        ("40 mΩ", "Ω", 0.04),
        ("90°", "rad", math.pi / 2),
    ],
)
def test_conversion_is_exact(text, unit, expected):
    assert parse_quantity(text, unit) == expected


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("1,200", "Write 1200 or 1.200"),
        ("5 s", "not a unit for a length"),
        ("5 Mm", "not a unit"),
        ("1.2.3", "expected a length"),
        ("1e999", "finite"),
        ("1e999 km", "finite"),
        (math.nan, "finite"),
        (True, "expected a length"),
        (None, "found nothing"),
    ],
)
def test_refusal(value, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(value, "m")


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_is_read_back(number):
    assert parse_quantity(repr(number), "m") == parse_quantity(f"{number!r} m", "m") == number
