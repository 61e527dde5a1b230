"""The findings of a check as tables: a header and its rows."""

from typing import Any

from hrnplatform.analysis.assessment import Assessment

Rows = tuple[tuple[str, ...], list[tuple[Any, ...]]]


def failures(assessment: Assessment) -> Rows:
    return ("kind", "failure", "traffic_lost", "own_traffic", "demands_lost", "sites_cut_off"), [
        (*loss.failures[0], loss.lost, loss.own, loss.demands, len(loss.cut_off))
        for loss in assessment.singles
    ]


def availability(assessment: Assessment) -> Rows:
    demands, minutes = assessment.design.network.demands, assessment.minutes.tolist()
    return ("a", "b", "volume", "minutes_down"), [
        (*demands[k], minutes[k]) for k in assessment.least_available
    ]


def materials(assessment: Assessment) -> Rows:
    return ("group", "fibre_length", "ports", "hubs", "load", "rate"), [
        (line.group, line.fibre, line.ports, len(line.hubs), line.load, line.rate)
        for line in assessment.bill.groups
    ]
