"""Whom a network would affect, at many positions and in all its options, by the rule of `impact`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bssfast._arguments.checks import ROUNDING_DB, Floats
from bssfast._native import _plan
from bssfast._numerics.grouping import Index
from bssfast.beams import Beam
from bssfast.plan import Plan, flux, impact, proposal, rules
from bssfast.plan.compiled import CompiledPlan
from bssfast.plan.coupling import Coupling
from bssfast.plan.layout import Beams, beams_where, starts_of
from bssfast.plan.plan import Method
from bssfast.plan.results import as_epm_db
from bssfast.plan.scheduler import Scheduler
from bssfast.plan.workers import Workers
from bssfast.siting.choices import moved
from bssfast.siting.networks import Network

# A probe is a carrier of like, opposite or mixed polarisation to the first one.
_PROBE_CODES = np.arange(3)
_PROBE_BETA_DEG = rules.beta_deg(0, _PROBE_CODES)


class Harm(NamedTuple):
    """What some positions do, by position and option."""

    cut_db: Floats  # with a last axis for the downlink and the uplink; 0 where nobody is affected
    administrations: NDArray[np.str_]  # that are near enough
    affected: NDArray[np.bool_]  # with a last axis for those


class Neighbours:
    """The plan's beams, with the load that each of their rows has room for."""

    def __init__(
        self, base: Plan, network: Network, fanned: CompiledPlan, method: Method, workers: Workers
    ) -> None:
        self._network = network
        self._plan = fanned
        self._staying = len(fanned.uplink) - len(network.beams)
        self._own = self._staying + np.arange(len(network.beams), dtype=np.intc)
        self._coupling = Coupling.of(fanned.layout, method, None)
        self._probes = _probing(fanned)
        self._room = _room(base, network, method, workers)

    def harm(self, positions: Index) -> Harm:
        """Apply the rule at these positions, which should lie close together."""
        plan = self._plan
        probes = self._probes
        layout = moved(probes.layout, self._staying, self._network, positions)
        copies = np.arange(self._staying, len(layout.beams), dtype=np.intc).reshape(
            len(self._own), -1
        )
        near = probes.within_arc(layout.beams[copies.ravel()])
        near[self._own] = False
        victims = beams_where(near & (plan.layout.load_count > 0))

        scheduler = probes._replace(layout=layout)
        transfers = np.array(
            [[scheduler.loads(victims, one[None]) for one in own] for own in copies]
        )
        downlinks = victims[~plan.uplink[victims]]
        unit_pfd = self._unit_pfd(positions, downlinks)

        beams = plan.tables.beams
        owners = np.where(beams["administration"] == "", beams["beam"], beams["administration"])
        administrations, owner = np.unique(owners[victims], return_inverse=True)
        shape = len(positions), len(self._network.shifts)
        cut_db = np.zeros((*shape, 2))
        affected = np.zeros((*shape, len(administrations)), dtype=bool)
        starts = starts_of(layout.load_count[victims])
        for victim, start, which in zip(victims.tolist(), starts, owner, strict=True):
            into = transfers[..., start : start + layout.load_count[victim]]
            by_probe = into.reshape(*copies.shape, len(_PROBE_CODES), -1)
            needed = self._cut_db(victim, by_probe, layout.beams[copies], unit_pfd.get(victim))
            link = int(plan.uplink[victim])
            cut_db[..., link] = np.maximum(cut_db[..., link], needed)
            affected[..., which] |= needed > 0
        return Harm(cut_db, administrations, affected)

    def _unit_pfd(self, positions: Index, victims: Beams) -> dict[int, Floats]:
        """Return for each of these downlinks the pfd of one watt, by own beam, position and point."""
        layout = self._plan.layout
        counts = layout.beams["point_count"][victims]
        points = _plan.runs(layout.first_point[victims], counts)
        pfd = np.zeros((len(self._own), len(positions), len(points)))
        for own, source in enumerate(self._network.sources):
            for row, position in enumerate(() if source.uplink or not len(points) else positions):
                shape: Beam = self._network.beam_at(own, position)
                pfd[own, row] = source._replace(shape=shape).per_square_metre(
                    layout.lon_deg[points], layout.lat_deg[points]
                )
        return dict(zip(victims.tolist(), np.split(pfd, counts.cumsum(), axis=-1), strict=False))

    def _cut_db(
        self, victim: int, transfers: Floats, records: NDArray[Any], unit_pfd: Floats | None
    ) -> Floats:
        """Return by position and option the cut that clears all of a beam's carriers, or 0."""
        plan = self._plan
        record = plan.layout.beams[victim]
        own = plan.layout.beams[self._own]
        on_link = (own["uplink"] == record["uplink"]) & (own["carrier_count"] > 0)
        rivals = np.flatnonzero(on_link & rules.may_interfere(own["group"], record["group"]))
        cut_db = np.zeros((records.shape[1], len(self._network.shifts)))
        if not len(rivals):
            return cut_db
        sources = [self._network.sources[k] for k in rivals]

        # To shift the network up is to shift the wanted bands down.
        carriers = proposal.carriers_in(plan, victim)
        centre_mhz, width_mhz = proposal.bands_of(plan, carriers)
        shift_mhz = self._network.shifts[:, None] * self._network.spacing_mhz[record["uplink"]]
        centre_mhz, width_mhz = np.broadcast_arrays(np.round(centre_mhz - shift_mhz, 9), width_mhz)
        overlapping = proposal.overlaps(sources, centre_mhz.ravel(), width_mhz.ravel())
        option, carrier = np.nonzero(overlapping.reshape(centre_mhz.shape))
        if not len(option):
            return cut_db

        # By rival, position, point, and pair of an option and a wanted carrier.
        weights = np.array([self._weights(k, victim)[:, option, carrier] for k in rivals.tolist()])
        loads = transfers[rivals].swapaxes(-1, -2) @ weights[:, None]
        if len(rivals) > 1:
            loads = loads.sum(
                axis=0, where=rules.counts(loads, own["group"][rivals]), keepdims=True
            )
        loads /= self._room[plan.rows_of(carriers)].reshape(len(carriers), -1)[carrier].T
        needed = 10 * np.log10(np.maximum(loads[0].max(axis=1), 1))

        if unit_pfd is not None:
            # On a raster, many shifts give the same band.
            bands, band = np.unique(
                (centre_mhz + 1j * width_mhz)[option, carrier], return_inverse=True
            )
            pfd = flux.worst_pfd_db(sources, list(unit_pfd[rivals]), bands.real, bands.imag)[band].T
            apart = proposal.spacing_deg(records[on_link], record)
            mask = flux.flux_mask_dbw_m2(np.where(apart < flux.ARC_DEG, apart, 0))
            excess = pfd - np.asarray(mask)[:, None]
            needed = np.where(excess > ROUNDING_DB, np.minimum(needed, excess), 0)
        options, first = np.unique(option, return_index=True)
        cut_db[:, options] = np.maximum.reduceat(needed, first, axis=1)
        return cut_db

    def _weights(self, own: int, victim: int) -> Floats:
        """Return what scales each probe's load into a wanted carrier's, by probe, option and carrier."""
        layout = self._plan.layout
        source = self._own[own : own + 1]
        table, row, column = self._coupling.lookup(
            layout, np.array([victim], dtype=np.intc), source
        )
        theirs = layout.slots(victim)
        mine = layout.slots(source[0])
        wanted, sent = layout.carriers[theirs], layout.carriers[mine]
        power = table[np.ix_(row[mine], column[theirs])] * sent["eirp_w"][:, None]
        power *= wanted["protection_ratio"] / wanted["eirp_w"]
        beta_deg = rules.beta_deg(sent["polarization"][:, None], wanted["polarization"])
        by_probe = power * (beta_deg == _PROBE_BETA_DEG[:, None, None])
        shape = len(_PROBE_CODES), len(self._network.shifts), -1, len(wanted)
        return np.asarray(by_probe.reshape(shape).sum(axis=2))


def _probing(plan: CompiledPlan) -> Scheduler:
    """Give every beam the probes for its carriers. Only the first radiates, and it reaches all of them.

    A load is then the geometry alone, which serves all channels and polarisations.
    """
    count = len(_PROBE_CODES)
    beams = plan.layout.beams.copy()
    beams["first_carrier"] = 0
    beams["carrier_count"] = count
    carriers = np.ones(count, _plan.CARRIER)
    carriers["polarization"] = _PROBE_CODES
    layout = plan.layout._replace(
        beams=beams,
        load_count=count * beams["point_count"].astype(np.intp),
        carriers=carriers,
        frequency_mhz=np.zeros(count),
        spectrum=np.zeros(count, dtype=np.intc),
        channel=np.arange(count, dtype=np.intc),
        channel_count=count,
        most_carriers=count,
    )
    table = np.zeros((count, count))
    table[0] = 1
    return Scheduler(layout, Coupling("overlap", None, table), impact.ARC_DEG)


def _room(base: Plan, network: Network, method: Method, workers: Workers) -> Floats:
    """Return the room in each row that stays. It does not depend on where the network is."""
    sides = [
        (
            plan.evaluate(impact.ARC_DEG, method, workers.threads),
            Scheduler.of(plan.compiled.layout, impact.ARC_DEG, method, None),
        )
        for plan in (base, base.with_networks(network.plan.tables))
    ]
    placed = proposal.Proposal(*sides[0], *sides[1], network.plan.tables.beams["beam"], workers)
    others, _ = placed.loads_after()
    return impact.room(as_epm_db(placed.reference_loads()), others, impact.THRESHOLD_DB)
