"""`examine` on two networks of 5,000 carriers each, against `b3.assess` on their overlapping pairs."""

import itertools

import numpy as np
from harness import best_times, heading, show

from bssfast import antennas, b3, emission
from bssfast.areas import ServiceArea
from bssfast.beams import Beam, EllipticalBeam, UniformBeam
from bssfast.beams.uniform import visible_area

DESIGNATORS = "36M0G7W 27M0G7W 18M0G7W 9M00G7W 4M50G7W 2M00G7W 1M00G7W 400KG7W 128KG7W 45K0G1X"
GAINS_DBI = (41, 44, 47, 51, 55)
TRANSPONDERS = 25


def network(name: str, longitude: float, aim: float, shaped: bool, filled: bool) -> b3.Network:
    """Return 2 links × 2 beams × 25 transponders × 10 emissions × 5 stations."""
    rng = np.random.default_rng(int(longitude))
    stations = [
        b3.Station(f"S{g}", antennas.pattern("S.580", peak_gain_dbi=g), 150) for g in GAINS_DBI
    ]
    carriers = []
    for (link, first_mhz), lat in itertools.product((("down", 10_720), ("up", 13_770)), (30, 48)):
        shape: Beam = UniformBeam(longitude)
        area = visible_area(longitude)
        if shaped:
            shape = EllipticalBeam(longitude, aim, lat, 3, 2, pattern="R123SS")
            area = ServiceArea([[np.add([[-6, -4], [6, -4], [6, 4], [-6, 4]], [aim, lat])]])
        beam = b3.SatelliteBeam(f"{link}{lat}", link, shape, 36, area, 600)
        for designator, station in itertools.product(DESIGNATORS.split(), stations):
            width_mhz = emission.parse(designator).bandwidth_mhz
            density = rng.uniform(-63, -60) + 8 * (link == "up")
            power = density + 10 * np.log10(width_mhz * 1e6)
            for k in range(TRANSPONDERS):
                values = (first_mhz + 40 * k, designator, power, density, 9, 36 if filled else None)
                carriers.append(b3.Assignment(f"C{len(carriers)}", beam, station, *values))
    return b3.Network(name, carriers)


def measure(label: str, shaped: bool, filled: bool) -> None:
    """Time one study."""
    study = b3.Study(network("A", 10, 5, shaped, filled), [network("B", 14, 18, shaped, filled)])
    found = b3.examine(study)
    budgets = found.budgets
    every = np.array([c.designator for n in (study.examined, *study.existing) for c in n.carriers])
    designators = every[found.pairs.wanted], every[found.pairs.interferer]
    parsed = [emission.parse_all(each) for each in designators]
    options = {
        name: budgets[name]
        for name in ("offset_mhz", "scenario", "cn_calculated_db", "equivalent_bandwidth_mhz")
    }
    basic_db = found.findings.basic_ci_db
    jobs = {
        "examine": lambda: b3.examine(study),
        "text": lambda: b3.assess(*designators, basic_db, cn_objective_db=9, **options),
        "parsed": lambda: b3.assess(*parsed, basic_db, cn_objective_db=9, **options),
    }
    times = best_times(jobs, 3)
    print(f"  {label}: {len(found.pairs):,} pairs, {times['examine']:.1f} s")
    show(
        "  against assess", times["examine"] / times["text"], "times as long", "target: at most 10"
    )
    show(
        "  against assess with the designators parsed",
        times["examine"] / times["parsed"],
        "times as long",
    )


if __name__ == "__main__":
    heading("Two networks of 5,000 carriers, in four beams and with five earth stations each")
    measure("single carriers, the cautious case", shaped=False, filled=False)
    measure("filled transponders, the cautious case", shaped=False, filled=True)
    measure("single carriers, ellipses and outlines", shaped=True, filled=False)
    measure("filled transponders, ellipses and outlines", shaped=True, filled=True)
