"""From an outline to a place in a plan: a made-up network over the Alps, with a feeder link."""

from pathlib import Path

from bssfast import io, siting
from bssfast.areas import ServiceArea

plan = io.read_plan(Path(__file__).with_name("plan"))
alps = ServiceArea(
    [[[(6.0, 46.1), (7.6, 47.6), (9.6, 47.5), (10.5, 46.6), (9.0, 45.8), (7.0, 45.9)]]]
)
proposal = siting.propose(
    {"ALPS": alps}, siting.Design(longitude_deg=-4, channels=range(1, 10, 2), feeder=True)
)

# Among the channels that the plan uses, from the west so that eclipses fall after midnight.
freedom = siting.Freedom(
    min_elevation_deg=25, positions_deg=(-30, 5), step_deg=0.5, channels=(1, 20)
)
found = siting.site(proposal, plan, freedom, max_cut_db=3)

if __name__ == "__main__":
    is_clear = found.scan.affected == 0
    print(f"{is_clear.size:,} candidates, of which {is_clear.sum():,} affect nobody.")
    shown = ("longitude_deg", "first_frequency_mhz", "polarization", "cut_db", "epm_db")
    for position, frequency, sense, cut, epm in zip(*map(found.choices.get, shown), strict=True):
        print(
            f"{position:6.1f}°, from {frequency:.2f} MHz, {sense}, cut by {cut:.2f} dB: EPM {epm:.2f} dB"
        )
