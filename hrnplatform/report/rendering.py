"""The templates, and the filters and assets that they share."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hrnplatform.model.words import at_most, counted, figure, fit_for_xml


def render(template: str, /, **values: Any) -> Markup:
    """Every value is escaped."""
    return Markup(fit_for_xml(_environment().get_template(template).render(values)))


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
