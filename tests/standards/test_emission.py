"""Radio Regulations, Appendix 1."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bssfast import InputError, emission

OFFICIAL = {
    0.002: "H002", 0.1: "H100", 25.3: "25H3", 400: "400H", 2.4e3: "2K40", 6e3: "6K00",
    12.5e3: "12K5", 180.4e3: "180K", 180.5e3: "181K", 180.7e3: "181K", 1.25e6: "1M25",
    2e6: "2M00", 10e6: "10M0", 202e6: "202M", 5.65e9: "5G65",
}  # fmt: skip
EDGES = {
    0.001: "H001",
    0.0015: "H002",
    0.9995: "1H00",
    999.4: "999H",
    999.5: "1K00",
    9995: "10K0",
    1.005 * 1e6: "1M01",
    999e9: "999G",
}


def test_formatting():
    for hertz, text in (OFFICIAL | EDGES).items():
        assert emission.format_bandwidth(hertz) == text
    assert emission.format_bandwidth(list(OFFICIAL)).tolist() == list(OFFICIAL.values())


@pytest.mark.parametrize("hertz", [0, 0.0004, 1e12, -1, np.nan])
def test_a_bandwidth_out_of_range(hertz):
    with pytest.raises(InputError, match=r"from 0\.001 to 999000000000 Hz"):
        emission.format_bandwidth(hertz)


@given(st.floats(-3, 11.99))
def test_round_trip(exponent):
    designator = emission.designate(10**exponent, "G7W")
    assert emission.parse(designator).bandwidth_hz == pytest.approx(
        10**exponent, rel=5e-3, abs=5e-4
    )
    assert str(emission.parse(designator)) == designator


@pytest.mark.parametrize(
    ("symbols", "expected"),
    [
        ("G7W", "digital"),
        ("G1D--", "digital"),
        ("F8F", "tv-fm"),
        ("F9WWN", "tv-fm"),
        ("F3E", "analogue"),
        ("F1D", "analogue"),
        ("D7W", "other"),
        ("C3F", "other"),
        ("N0N", "other"),
    ],
)
def test_carrier_classes(symbols, expected):
    assert emission.parse(f"27M0{symbols}").carrier_class == expected


def test_in_words():
    parsed = emission.parse(" 12k5f3e-n ")
    assert (parsed.bandwidth_mhz, str(parsed)) == (0.0125, "12K5F3E-N")
    assert parsed.describe() == (
        "12.5 kHz; modulation: frequency modulation; signal: one analogue channel; "
        "information: telephony or sound broadcasting; multiplexing: none"
    )


@pytest.mark.parametrize(
    "text",
    [
        "",
        "27M0",
        "27M0G7WWNN",
        "027MG7W",
        "M270G7W",
        "K100G7W",
        "H000G7W",
        "2700G7W",
        "2MM0G7W",
        "27T0G7W",
        "２7M0G7W",
        "27M0Z7W",
        "27M0G4W",
        "27M0G7G",
        "27M0G-W",
        "27M0G7WI",
        "27M0G7W-A",
        None,
        27,
    ],
)
def test_invalid_designators(text):
    with pytest.raises(InputError, match="designator"):
        emission.parse(text)


def test_each_distinct_designator_is_parsed_once(monkeypatch):
    calls, parse = [], emission.parse
    monkeypatch.setattr(emission, "parse", lambda text: calls.append(text) or parse(text))
    parsed = emission.parse_all(np.tile(["27M0F8F", "1M50G7W"], (500, 1)))
    assert (len(calls), parsed.bandwidth_mhz[499].tolist()) == (2, [27, 1.5])
    with pytest.raises(InputError, match="'bad' at index 2"):
        emission.parse_all(["27M0F8F", "27M0F8F", "bad"])
