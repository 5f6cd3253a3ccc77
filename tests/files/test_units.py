import math
import random

import pytest

from metasweep.files.units import parse_quantity, unit_scale
from metasweep.media.constants import ETA


@pytest.mark.parametrize(
    "spellings, value, unit",
    [
        (["26e9", 26e9, 26_000_000_000, "26,000,000,000", "2,6E+10"], 26e9, ""),
        (
            ["26GHz", "26 ghz", "26000 MHz", "26 000 mhz", "0.026 THz", "26\u00a0GHz", "26 gigahertz"],
            26e9,
            "Hz",
        ),
        (["20 mil", "20 mils", "508 µm", "508 μm", "508um", "0,508 mm", ".508 MM", "0.02 in"], 508e-6, "m"),
        (["-200 Ω", "−200 Ohm", "–200 ohms", "-0.2 kΩ", "- 200 \u2126", "-200 ohm/sq"], -200, "ohm"),
        (["-eta", "-1 η", "-1*eta"], -ETA, "ohm"),
        (["0.25 lambda", "0.25λ", "lambda/4", "λ / 4"], 0.25, "lambda"),
        (["40%", "40 %", "0.4", "0,4"], 0.4, ""),
        (["-90 deg", "-90°", "-90 degrees"], float(f"{-math.pi / 2:.12g}"), "rad"),
        (["20 Np/m", "20 rad/m", "20 1/m", "20/m", "0.02 rad/mm", "20 m^-1"], 20, "1/m"),
        (["0.3 nH", "300 pH", "0.3 nh"], 3e-10, "H"),
        (["0.1 pF", "100 fF"], 1e-13, "F"),
        (["5 mS", "0.005 S"], 0.005, "S"),
        (["1.234,5", "1,234.5", "1 234,5", "1'234.5"], 1234.5, ""),
    ],
)
def test_spellings_agree_exactly(spellings, value, unit):
    assert [parse_quantity(text) for text in spellings] == [(value, unit)] * len(spellings)


@pytest.mark.parametrize(
    "text, message",
    [
        ("9**9**9 mm", "arithmetic is not evaluated"),
        ("1 mm**9**9**9", "unknown"),
        ("1,250 mm", "could mean 1.250 or 1250"),
        ("1,2,3", "not one number"),
        ("26 GzH", "did you mean 'GHz'"),
        ("26 mHz", "did you mean 'MHz'"),
        ("3 ms", "unknown"),
        ("2 furlong", "unknown"),
        ("lambda/0", "not a finite"),
        ("1e999", "not a finite"),
        (math.nan, "not a finite"),
        (10**400, "not a finite"),
        *[(text, "not a number") for text in ("", "mm", "nan", "1" * 10_000, True, None, [1])],
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_quantities_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        parse_quantity(text)


def test_unit_scale():
    assert unit_scale("") == (1.0, "")
    assert unit_scale("mil") == (pytest.approx(25.4e-6), "m")
    assert unit_scale("deg/mm") == (pytest.approx(1e3 * math.pi / 180), "1/m")


def test_a_length_is_the_same_in_every_unit():
    rng = random.Random(1)
    for _ in range(300):
        nanometres = rng.randrange(1, 10**9)
        spellings = [f"{nanometres}e-{power} {unit}" for power, unit in ((0, "nm"), (3, "um"), (6, "mm"), (9, "m"))]
        assert set(map(parse_quantity, spellings)) == {(float(f"{nanometres}e-9"), "m")}


def test_any_text_gives_a_finite_value_or_a_message_that_quotes_it():
    rng = random.Random(2)
    pieces = [*"0159.,-+e /*^(_'%", "mm", "GHz", "λ", "eta", "000", "rad"]
    for _ in range(3000):
        try:
            assert math.isfinite(parse_quantity("".join(rng.choices(pieces, k=rng.randrange(7))))[0])
        except ValueError as error:
            assert "could not convert" not in str(error) and ("'" in str(error) or '"' in str(error))
