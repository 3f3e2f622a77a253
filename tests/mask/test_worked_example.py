"""BO.1293-2, Annex 3, §2, number by number."""

import pytest

from bssfast import Carrier, Mask, SideLobes

MASK = Mask(Carrier(27.5, 0.35), Carrier(27.5, 0.35, SideLobes(-17, -27.5, 12)))

# Each step's bounds, grouped by value as the text groups them; then C1 to C5 and P.
STEPS = [
    (
        {-8.937: "L1 U8 U9", 8.937: "U1 L2 U2 L3 U3 L4 U4 L5 U5 L6 L7 L8 L9", 18.563: "U6 U7"},
        (0.825, 0, 0, 0.088, 0),
        pytest.approx(0.913, abs=5.01e-4),
    ),
    (
        {
            29.422: "L1 L3 L4",
            8.937: "U1 L2 L5 L7",
            47.297: "L6 L9",
            -18.563: "L8",
            -8.937: "U9",
            -29.422: "U2 U5",
            18.563: "U3 U4 U6",
            -19.797: "U7 U8",
        },
        (0, 0, 0, 0, 0),
        0,
    ),
    (
        {
            1.923: "L1",
            8.937: "U1 L2 L3 L4 L5 L7",
            -1.923: "U2 U5 L8",
            18.563: "U3 U4 U6",
            19.797: "L6 L9",
            7.703: "U7",
            -8.937: "U8 U9",
        },
        (0.605, 0, 0, 0, 0),
        pytest.approx(7.618e-4, abs=5e-8),
    ),
    (
        {
            -8.937: "L1 U8 U9",
            -7.703: "U1 U3 U4 L9",
            8.937: "L2 L3 L4 L5 L6",
            18.563: "U2 U5 U7",
            25.578: "L7 L8",
            1.922: "U6",
        },
        (0.395, 0, 0, 0, 0),
        pytest.approx(4.431e-5, abs=5e-9),
    ),
]


@pytest.mark.parametrize("number", range(4))
def test_step(number):
    step = MASK.explain(38.36).steps[number]
    bounds, components, power = STEPS[number]
    printed = {name: value for value, names in bounds.items() for name in names.split()}
    # Half a unit of the last printed digit; many of the values lie exactly on it.
    half = 5.01e-4
    assert step.lower_mhz == pytest.approx([printed[f"L{n}"] for n in range(1, 10)], abs=half)
    assert step.upper_mhz == pytest.approx([printed[f"U{n}"] for n in range(1, 10)], abs=half)
    assert step.components == pytest.approx(components, abs=half)
    assert step.power == power


def test_result():
    working = MASK.explain(38.36)
    assert working.interference_db == pytest.approx(-30.53858, abs=5e-6)
    assert (working.edition, working.method) == ("ITU-R BO.1293-2", "Annex 3")
    for printed in ("Pw = 0.9125", "P1 = 7.618e-04", "P2 = 4.431e-05", "-30.5386 dB"):
        assert printed in str(working)


def test_the_working_says_when_its_terms_drown():
    assert "cancel" in str(MASK.explain(92.12))
    assert "cancel" not in str(MASK.explain(38.36))
