"""What `hrn check` prints."""

from collections import Counter
from collections.abc import Sequence

from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.availability import HOURS_A_YEAR
from hrnplatform.analysis.failures import Loss, Pairs, breaches, harm
from hrnplatform.cli.terminal import shortened, table
from hrnplatform.model.distance import GEOGRAPHIC
from hrnplatform.model.words import counted, figure

_MOST_NAMES = 3


def findings(name: str, found: Assessment, pairs: Pairs | None, top: int | None) -> str:
    """`top` is the most rows in each table."""
    design = found.design
    parts = [
        f"{name} is valid: {design.status}, cost {figure(design.cost)}.",
        _singles(found, top),
        _pairs(found, pairs, top) if pairs else "",
        _availability(found, top),
        _materials(found, top),
    ]
    return "\n\n".join(filter(None, parts))


def _singles(found: Assessment, top: int | None) -> str:
    measure = harm(found.simulator)
    tried = Counter(loss.failures[0].kind for loss in found.singles)
    harmful = [loss for loss in found.singles if measure(loss)]
    counts = Counter(loss.failures[0].kind for loss in harmful)
    effect = "lose traffic between working sites" if found.traffic else "cut sites off (there are no demands)"
    tally = ", ".join(f"{counts[kind]:,} of {counted(tried[kind], kind)}" for kind in sorted(tried))
    lines = [f"Single failures that {effect}: {tally}."]
    if found.simulator.mesh and breaches(found.simulator, found.singles, "link"):
        lines.append("A mesh has no protection: a demand is lost when its route is hit.")
    return "\n".join([*lines, *_losses(found, harmful[:top], len(harmful))])


def _pairs(found: Assessment, pairs: Pairs, top: int | None) -> str:
    heading = (
        f"Pairs of failures that do more harm than either alone: {pairs.harmful:,} of {pairs.possible:,}."
    )
    return "\n".join([heading, *_losses(found, pairs.worst[:top], pairs.harmful)])


def _losses(found: Assessment, losses: Sequence[Loss], count: int) -> list[str]:
    header = ["Failure", "Traffic lost", "Share", "Site's own", "Sites cut off"]
    rows = [
        [
            found.name(loss),
            figure(loss.lost),
            f"{loss.lost / (found.traffic or 1):.1%}",
            figure(loss.own or None),
            shortened(found.cut_off(loss), _MOST_NAMES),
        ]
        for loss in losses
    ]
    if not found.traffic:
        return _table(header[::4], [row[::4] for row in rows], (), count)
    return _table(header, rows, (1, 2, 3), count)


def _availability(found: Assessment, top: int | None) -> str:
    if found.mean_minutes is None:
        return ""
    network, assumed = found.design.network, found.assumptions
    unit = "" if network.geometry == GEOGRAPHIC else ", with lengths taken as km"
    heading = (
        f"Availability at {assumed.cuts_per_1000km:g} cuts a year in 1,000 km and "
        f"{assumed.repair_hours:g} hours to repair{unit}:\n"
        f"{figure(found.mean_minutes)} minutes down a year, on average by volume."
    )
    rows = [
        (f"{a}–{b}", figure(volume), figure(minutes), _available(minutes))
        for k in found.least_available[:top]
        for (a, b, volume), minutes in [(network.demands[k], float(found.minutes[k]))]
    ]
    header = ("Demand", "Volume", "Minutes down", "Available")
    return "\n".join([heading, *_table(header, rows, (1, 2, 3), len(found.least_available))])


def _available(minutes: float) -> str:
    """A demand that is ever down is never rounded up to 100%."""
    return f"{1 - max(minutes / (60 * HOURS_A_YEAR), 1e-7 if minutes else 0):.5%}"


def _materials(found: Assessment, top: int | None) -> str:
    bill, rates = found.bill, found.assumptions.ring_rates
    unit = " km" if found.design.network.geometry == GEOGRAPHIC else ""
    lines = [
        f"Bill of materials: {figure(bill.fibre)}{unit} of fibre in {figure(bill.duct)}{unit} of duct, "
        f"{counted(bill.ports, 'port')}, {counted(bill.hubs, 'hub')}."
    ]
    too_much, width = f"above {max(rates, default=0):g}", 7 if rates else 6
    rows = [
        (
            x.group,
            str(x.sites),
            ", ".join(x.hubs) or "–",
            figure(x.fibre),
            str(x.ports),
            figure(x.load),
            rate,
        )[:width]
        for x in bill.groups[: top and 5 * top]
        for rate in [too_much if x.rate is None else f"{x.rate:g}"]
    ]
    header = (
        "Group",
        "Sites",
        "Hubs",
        "Fibre",
        "Ports",
        "Busiest link" if found.simulator.mesh else "Load",
        "Rate",
    )
    lines += _table(header[:width], rows, (1, 3, 4, 5, 6), len(bill.groups))
    if not rates:
        lines.append(
            "--ring-rates 10,100,400 would give each group the smallest of these that carries its load."
        )
    elif beyond := [line.group for line in bill.groups if line.rate is None]:
        lines.append(f"No rate on offer carries the load of {shortened(beyond, _MOST_NAMES)}.")
    return "\n".join(lines)


def _table(
    header: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[int], count: int
) -> list[str]:
    more = [f"… and {count - len(rows):,} more (see --top)"] if count > len(rows) else []
    return [f"  {line}" for line in (*table(header, rows, right).split("\n"), *more)] if rows else []
