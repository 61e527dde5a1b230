"""The templates, and the words and figures that they share."""

import json
import math
import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def render(template: str, /, **values: Any) -> Markup:
    """Every value is escaped. Control characters, which XML cannot hold, show as their pictures."""
    text = _environment().get_template(template).render(values)
    return Markup(_NOT_XML.sub(lambda x: chr(0x2400 + ord(x[0])) if x[0] < " " else "\ufffd", text))


def figure(value: float | None) -> str:
    """With the same digits as in the page's script."""
    if value is None:
        return "–"
    if value >= 1e5 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:,.1f}" if value >= 100 else f"{value:.4g}"


def at_most(share: float) -> str:
    """A percentage that is rounded up, so that a gap never looks smaller than it is."""
    return f"{math.ceil(round(share * 1e4, 6)) / 100:.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def round_step(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20… that is at most this."""
    power = 10.0 ** math.floor(math.log10(most))
    return max((m * power for m in (2, 5) if m * power <= most), default=power)


def _embedded(data: Any) -> Markup:
    """JSON with no `<`, so that no name can close the script element that holds it."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"))


def _asset(*names: str) -> Markup:
    return Markup(
        "\n".join((files("hrnplatform.report") / "assets" / name).read_text("utf-8") for name in names)
    )


@cache
def _environment() -> Environment:
    loader = PackageLoader("hrnplatform.report")
    found = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    found.filters.update(
        figure=figure, counted=counted, at_most=at_most, embedded=_embedded, px=lambda value: f"{value:.1f}"
    )
    found.globals["asset"] = _asset
    return found
