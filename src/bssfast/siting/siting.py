"""Finding positions and channels for a proposal, and the result."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from bssfast._arguments.checks import Range, choice, fails, whole_numbers
from bssfast._arguments.errors import InputError
from bssfast._reporting.doubts import doubt_if
from bssfast._reporting.tabular import Columns, Tabular, as_columns
from bssfast._reporting.wording import Setting, count_of, some_of
from bssfast.mask import METHODS
from bssfast.plan import Impact, Plan, PlanMargins
from bssfast.plan.differences import without_the_plan
from bssfast.plan.plan import Method
from bssfast.plan.proposal import hard_limit_margins_db
from bssfast.plan.tables import Tables, as_tables
from bssfast.plan.workers import Progress, Workers
from bssfast.polarization import NAMES
from bssfast.siting.choices import Choice, retuned, sited
from bssfast.siting.freedom import Freedom
from bssfast.siting.networks import Network, networks_of
from bssfast.siting.problem import problem_of
from bssfast.siting.scan import Scan, Scanner, best_choices
from bssfast.siting.search import search

MAX_CUT = Range(0, 60, "dB")
EFFORT = Range(0.001, 10_000)


@dataclass(frozen=True, eq=False)
class Siting(Tabular):
    """Where a proposal's networks go. Its table has one network's best choices, or a row for each network.

    Attributes
    ----------
    plan, proposal
        The whole plan with the networks in their places, and those networks alone.
    margins, arc_margins
        Of that plan: with every satellite counted, and within the arc if one was given.
    impact
        On the plan that they go into.
    scan
        Every candidate, for one network.
    interrupted
        By Ctrl-C, so that this is the best so far.
    pfd_margins_db
        Against each link's hard limit.
    """

    plan: Plan
    proposal: Plan
    margins: PlanMargins
    arc_margins: PlanMargins | None
    impact: Impact | None
    scan: Scan | None
    choices: Columns
    interrupted: bool
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    pfd_margins_db: dict[str, float]

    def columns(self) -> Columns:
        """Return the choices."""
        return self.choices

    def own_margin_db(self, within_arc: bool = False) -> float:
        """Return the sited networks' worst EPM or OEPM."""
        margins = self.arc_margins if within_arc and self.arc_margins else self.margins
        return min(
            _worst(margins, self.proposal.beams["beam"]), key=lambda db: (math.isnan(db), db)
        )

    def worst_interferers(self) -> list[str]:
        """Return the beams that interfere most in the sited networks' negative margins, the worst first."""
        own = np.isin(self.plan.beams["beam"], self.proposal.beams["beam"])[self.margins.beam_index]
        margin_db = np.fmin(self.margins.epm_db, self.margins.oepm_db)
        rows = np.flatnonzero(own & fails(margin_db))
        names = self.margins.worst_interferer()[rows[margin_db[rows].argsort()]]
        return list(filter(None, dict.fromkeys(names.tolist())))

    @property
    def clear(self) -> bool:
        """Whether nobody is affected, the hard limits are kept, and no own margin is negative."""
        margins_db = [self.own_margin_db(), *self.pfd_margins_db.values()]
        return (self.impact is None or self.impact.clear) and not any(map(fails, margins_db))


def site(
    proposal: Plan | Tables,
    into: Plan | None = None,
    freedom: Freedom | None = None,
    *,
    arc_deg: float | None = None,
    method: Method | None = None,
    max_cut_db: float = 0.0,
    count: int = 5,
    seed: int = 0,
    restarts: int = 1,
    effort: float = 1.0,
    threads: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Siting:
    """Find positions, channels and polarisations for a proposal's networks.

    One network is tried everywhere. Several are placed by a heuristic search for the best worst
    margin, which Ctrl-C ends early with its best so far.

    Parameters
    ----------
    proposal
        The networks, with their feeder links. Each beam replaces any of its name in the plan.
    into
        The plan. Without one, the networks are sited against each other.
    freedom
        What may change. By default: any position with 20° of elevation, any shift, both polarisations.
    arc_deg
        Count only nearer satellites in the networks' own margins. Who is affected always takes 9°.
    method
        "mask" or "overlap". By default the margins take the mask, as `Plan.evaluate` does, and who
        is affected takes the overlap, as `Plan.impact` does.
    max_cut_db, count
        For one network: by how much its e.i.r.p. may be cut to affect nobody, and how many choices to list.
    seed, restarts, effort
        For several: the best of so many searches counts, each `effort` times as long as usual.
    threads, executor, progress
        As for `Plan.evaluate`. They share out the positions or the restarts, and the results are identical.

    Returns
    -------
    Siting

    Examples
    --------
    >>> from bssfast.io import read_plan, read_proposal
    >>> plan, proposal = read_plan("examples/plan"), read_proposal("examples/proposal")
    >>> site(proposal, plan, Freedom(step_deg=5)).clear
    True
    """
    freedom = freedom or Freedom()
    if method is not None:
        choice("method", method, METHODS)
    methods: tuple[Method, Method] = (method or "mask", method or "overlap")
    max_cut_db = MAX_CUT.one("max_cut_db", max_cut_db)
    effort = EFFORT.one("effort", effort)
    count = _whole("count", count, Range(1, 1000))
    seed = _whole("seed", seed, Range(0, 2**53))
    restarts = _whole("restarts", restarts, Range(1, 100_000))
    workers = Workers(threads, executor, progress)

    given = _standing_alone(proposal, into)
    networks = networks_of(given, freedom)
    scan = None
    interrupted = False
    if len(networks) == 1:
        scanner = Scanner(networks[0], into, arc_deg, methods, max_cut_db, workers)
        scan = scanner.scan(workers)
        listed = best_choices(scan, networks[0], count)
        chosen = listed[:1]
    elif max_cut_db:
        raise InputError(f"a cut in power is for one network, and the proposal has {len(networks)}")
    else:
        problem = problem_of(networks, into, arc_deg, methods[0], Workers(threads))
        chosen, interrupted = search(problem, networks, seed, restarts, effort, workers)

    placed = Plan(*sited(networks, chosen))
    plan = placed if into is None else into.with_networks(placed)
    margins = plan.evaluate(None, methods[0], threads)
    arc_margins = None if arc_deg is None else plan.evaluate(arc_deg, methods[0], threads)
    impact = None if into is None else into.impact(placed, method=methods[1], threads=threads)
    if scan is None:
        rows = [
            _placed_row(*each, margins, arc_margins) for each in zip(networks, chosen, strict=True)
        ]
    else:
        rows = [_choice_row(networks[0], each, scan, scanner) for each in listed]
    warnings = (
        *(note for network in networks for note in network.notes),
        *margins.warnings,
        *(impact.warnings if impact else ()),
        *doubt_if(interrupted, "the search was interrupted, and this is its best so far"),
    )
    assumptions = (*_assumed(networks, seed), *(arc_margins or margins).assumptions)
    return Siting(
        plan,
        placed,
        margins,
        arc_margins,
        impact,
        scan,
        as_columns(rows),
        interrupted,
        (*assumptions, *(impact.assumptions[:1] if impact else ())),
        tuple(dict.fromkeys(warnings)),
        hard_limit_margins_db(placed.compiled),
    )


def _whole(name: str, value: int, allowed: Range) -> int:
    return int(whole_numbers(name, allowed.one(name, value), allowed))


def _standing_alone(proposal: Plan | Tables, into: Plan | None) -> Plan:
    """Return the proposal as a plan. No feeder may tie it to a beam that stays where it is."""
    tables = proposal.tables if isinstance(proposal, Plan) else as_tables(*proposal)
    if into is not None:
        tables = without_the_plan(tables, into.tables)
        joined = into.with_networks(tables).compiled
        moves = np.isin(joined.tables.carriers["beam"], tables.beams["beam"])
        torn = np.flatnonzero((joined.feeder >= 0) & (moves != moves[joined.feeder]))
        if len(torn):
            pair = joined.tables.carriers["beam"][[torn[0], joined.feeder[torn[0]]]].tolist()
            raise InputError(
                f"beam {pair[0]!r} is fed by {pair[1]!r}, so both must be in the proposal, to move together"
            )
    return Plan(*tables)


def _worst(margins: PlanMargins, beams: np.ndarray) -> tuple[float, float]:
    """Return the worst EPM and OEPM of the beams with these names."""
    rows = np.isin(margins.plan.beams["beam"], beams)[margins.beam_index]
    return float(margins.epm_db[rows].min()), float(np.fmin.reduce(margins.oepm_db[rows]))


def _place(network: Network, chosen: Choice) -> dict[str, object]:
    """Describe a choice, by the lowest carrier of the downlink if there is one."""
    carriers = retuned(network, chosen.option)
    lowest = np.lexsort((carriers["frequency_mhz"], network.links))[0]
    code = network.plan.polarization[network.carriers[lowest]] ^ network.flipped[chosen.option]
    return {
        "network": network.name,
        "longitude_deg": network.positions_deg[chosen.position],
        "channel_shift": network.shifts[chosen.option],
        "first_frequency_mhz": carriers["frequency_mhz"][lowest],
        "polarization": NAMES[code],
        "polarization_changed": network.flipped[chosen.option],
    }


def _choice_row(
    network: Network, chosen: Choice, scan: Scan, scanner: Scanner
) -> dict[str, object]:
    at = chosen.position, chosen.option
    return _place(network, chosen) | {
        "epm_db": scan.epm_db[at],
        "oepm_db": scan.oepm_db[at],
        "cut_db": max(chosen.cut_db),
        "cut_to_clear_db": max(scan.downlink_cut_db[at], scan.uplink_cut_db[at])
        - max(chosen.cut_db),
        "affected": ", ".join(scanner.affected_by(chosen) if scan.affected[at] else ()),
    }


def _placed_row(
    network: Network, chosen: Choice, margins: PlanMargins, arc_margins: PlanMargins | None
) -> dict[str, object]:
    beams = network.plan.tables.beams["beam"][network.beams]
    row = _place(network, chosen)
    row["epm_db"], row["oepm_db"] = _worst(margins, beams)
    if arc_margins is not None:
        row["arc_epm_db"], row["arc_oepm_db"] = _worst(arc_margins, beams)
    return row


def _assumed(networks: Sequence[Network], seed: int) -> list[str]:
    first = networks[0]
    freedom = first.freedom
    if len(networks) == 1:
        west, east = first.positions_deg[[0, -1]]
        searched = (
            f"{count_of(len(first.positions_deg), 'position')} from {west:g}° to {east:g}°, "
            f"each with {count_of(len(first.shifts), 'choice')} of channels and polarisation"
        )
    else:
        searched = f"{len(networks):,} satellites, placed by a heuristic with seed {seed}"
    lines: list[str] = [
        Setting(
            searched,
            "--positions",
            "--channel-range",
            "--keep-channels",
            "--keep-polarization",
            "--seed",
        ),
        Setting(f"an elevation of at least {freedom.min_elevation_deg:g}°", "--min-elevation"),
        Setting(f"positions {freedom.step_deg:g}° apart", "--step"),
        Setting(
            f"ellipses refitted to the points, at least {freedom.min_beamwidth_deg:g}° wide by default",
            "--min-beamwidth",
        ),
    ]
    beams = first.plan.tables.beams
    if stale := beams["beam"][
        ~np.isnan(beams["peak_gain_dbi"]) & (beams["contours"] == "")
    ].tolist():
        lines.append(f"the peak gain of the new ellipse, in place of that given: {some_of(stale)}")
    return lines
