"""What the reader should check in a proposal."""

from collections.abc import Iterator

import numpy as np

from bssfast._columns import likely
from bssfast._reporting.doubts import doubt_for
from bssfast._reporting.wording import some_of
from bssfast._space.vectors import wrapped_deg
from bssfast.plan.differences import unchanged_beams
from bssfast.plan.doubts import DOWNLINK_BANDS
from bssfast.plan.proposal import Chosen, Proposal, group_names

_WIDEST_GROUP_DEG = 0.4
_ONE_POSITION_DEG = 0.2  # twice the Plans' station keeping
_REGION_2_PATTERNS = ("R2RES", "R2TES")


def warnings(proposal: Proposal) -> tuple[str, ...]:
    """Return the remarks and the doubts."""
    return (
        *_of_replacing(proposal),
        *_of_unexamined(proposal),
        *_of_groups(proposal),
        *_of_positions(proposal),
        *_of_the_region(proposal),
    )


def _of_replacing(proposal: Proposal) -> Iterator[str]:
    old = proposal.before.plan.beams
    new = proposal.after.plan.beams
    if proposal.replaced.any():
        yield f"the proposal replaces {some_of(old['beam'][proposal.replaced].tolist())}"
    owners = dict(zip(new["beam"], new["administration"], strict=True))
    taken_over = [
        owner not in ("", owners[name])
        for name, owner in zip(old["beam"], old["administration"], strict=True)
    ]
    wording = "of another administration replaced by the proposal, and so not examined"
    yield from doubt_for(taken_over, old["beam"], "beam", wording)


def _of_unexamined(proposal: Proposal) -> Iterator[str]:
    """A replaced beam is not examined, so a proposal that takes in its neighbours would hide them."""
    before = proposal.before.plan.tables
    after = proposal.after.plan.tables
    names = after.beams["beam"]
    unchanged = unchanged_beams(before, after, before.beams["beam"][proposal.replaced])
    is_repeated = np.isin(names, unchanged)
    satellites = list(zip(after.beams["administration"], after.beams["longitude_deg"], strict=True))
    changed = {satellites[row] for row in np.flatnonzero(proposal.proposed & ~is_repeated)}
    wording = "of the plan repeated in the proposal, and so not examined"
    if not changed:
        wording += " (nothing is new: are the plan and the proposal swapped?)"
    is_apart = [satellite not in changed for satellite in satellites]
    is_repeated &= is_apart
    yield from doubt_for(is_repeated, names, "beam", wording)

    is_replaced = np.isin(names, before.beams["beam"][proposal.replaced])
    wording = "replaced, and so not examined against another administration's proposed beam nearby"
    yield from doubt_for(
        is_replaced & ~is_repeated & _near_another_proposer(proposal), names, "beam", wording
    )


def _near_another_proposer(proposal: Proposal) -> Chosen:
    """Say which beams are within the arc of another owner's proposed beam."""
    plan = proposal.after.plan
    administration = plan.beams["administration"]
    owner = np.where(administration == "", plan.beams["beam"], administration)
    near = np.zeros_like(proposal.proposed)
    for name in np.unique(owner[proposal.proposed]):
        records = plan.compiled.layout.beams[proposal.proposed & (owner == name)]
        near |= proposal.scheduler.within_arc(records) & (owner != name)
    return near


def _of_groups(proposal: Proposal) -> Iterator[str]:
    beams = proposal.after.plan.beams
    group = group_names(proposal.after.plan.compiled)
    left_out = np.isin(group, proposal.groups) & ~proposal.proposed
    if left_out.any():
        names = some_of(beams["beam"][left_out].tolist())
        yield f"grouped with the proposal, and so left out as interferers: {names}"

    proposers = ["", *beams["administration"][proposal.proposed]]
    foreign = ~np.isin(beams["administration"], proposers)
    wording = "of another administration in the proposal's group, and so not protected from it"
    yield from doubt_for(left_out & foreign, beams["beam"], "beam", wording)

    for name in proposal.groups:
        longitudes = beams["longitude_deg"][group == name]
        span = np.ptp(wrapped_deg(longitudes - longitudes[0])).round(9)
        if span > _WIDEST_GROUP_DEG:
            wording = (
                f"in a group that spans {span:g}°, where the List allows {_WIDEST_GROUP_DEG:g}°"
            )
            yield from doubt_for(group == name, beams["beam"], "beam", wording)


def _of_positions(proposal: Proposal) -> Iterator[str]:
    beams = proposal.after.plan.beams
    own = beams["longitude_deg"][proposal.proposed]
    apart = np.abs(wrapped_deg(own - own[:, None])).round(9)
    nearly_together = ((apart > 0) & (apart < _ONE_POSITION_DEG)).any(axis=1)
    wording = f"less than {_ONE_POSITION_DEG:g}° apart, but at two longitudes and so not summed"
    yield from doubt_for(
        nearly_together, beams["beam"][proposal.proposed], "proposed beam", wording
    )


def _of_the_region(proposal: Proposal) -> Iterator[str]:
    plan = proposal.after.plan.compiled
    frequency = plan.tables.carriers["frequency_mhz"]
    planned = np.where(
        plan.uplink[plan.carrier_beam],
        likely.in_bands(frequency, likely.FEEDER_BANDS),
        likely.in_bands(frequency, DOWNLINK_BANDS),
    )
    near = proposal.scheduler.within_arc(plan.layout.beams[proposal.proposed])
    for beams, noun in (
        (proposal.proposed, "proposed carrier"),
        (near & ~proposal.proposed, "neighbouring carrier"),
    ):
        yield from doubt_for(
            beams[plan.carrier_beam] & ~planned,
            plan.tables.carriers["carrier"],
            noun,
            "outside the planned bands of Regions 1 and 3",
        )
    region_2 = [antenna.name in _REGION_2_PATTERNS for antenna in plan.station_antenna]
    wording = "with a pattern of Region 2, which has another rule"
    yield from doubt_for(near & region_2, plan.tables.beams["beam"], "beam", wording)
