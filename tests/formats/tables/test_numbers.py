import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrnplatform.formats.tables.angles import parse_angle
from hrnplatform.formats.tables.numbers import parse_number


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(-(10**12), 10**12), st.integers(0, 4), st.sampled_from([".,", ",.", ", ", ".'", ".", ","]))
def test_a_number_reads_back_under_its_own_mark(units, places, style):
    plain = f"{units / 10**places:,.{places}f}"
    text = plain.translate({ord("."): style[0], ord(","): style[1:]})
    assert parse_number(text).by_mark[style[0]] == float(plain.replace(",", ""))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("1,234", True), ("1.234", True), ("0,234", False), ("1234,567", False), ("1,23", False)],
)
def test_only_three_digits_after_a_short_whole_part_are_in_doubt(text, doubt):
    assert parse_number(text).in_doubt == doubt


@pytest.mark.parametrize("text", ["1,2,3", "1.2.3", "12 5", "1_000", "nan", "1e", "5-7", "--1", "0x10"])
def test_what_is_no_plain_number(text):
    number = parse_number(text)
    assert number is None or number.unit


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("33°30′S", -33.5),
        ("S 33.5", -33.5),
        ("−33,5", -33.5),
        ("0:30:36 N", 0.51),
        ("5e-1", 0.5),
        ("33-30-36.0 S", -33.51),
        ("33 30 36", 33.51),
        ("-0 30", -0.5),
        ("N33 30.6", 33.51),
        ("33d30m36sS", -33.51),
        ("33 deg 30 min", 33.5),
        ("33.30.36N", 33.51),
        ("333036N", 33.51),
        ("3330.6S", -33.51),
        ("33N3036", 33.51),
        ("33N30'36", 33.51),
        ("33.5 30", None),
        ("33.5-", None),
        ("33.5 W", None),
        ("-33 N", None),
        ("1°75'", None),
    ],
)
def test_latitudes(text, degrees):
    assert parse_angle(text, "NS") == (degrees and pytest.approx(degrees))
