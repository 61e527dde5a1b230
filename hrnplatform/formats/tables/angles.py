"""Latitudes and longitudes as people write them: in degrees, or with minutes and seconds."""

import re

from hrnplatform.formats.tables.numbers import parse_number, plain_signs

_PART = r"(\d+(?:[.,]\d+)?)"
_DECIMAL = re.compile(r"-?\d{1,3}(\.\d+)?", re.ASCII)
_LETTERED = re.compile(rf"(\d+) ?(?:DEG|D) ?{_PART} ?(?:MIN|M)(?: ?{_PART} ?(?:SEC|S))?")
_SPELLED = re.compile("NORTH|SOUTH|EAST|WEST")
_SIDES = re.compile(r"([NSEW]?) ?([-+]?)(\d.*?) ?([NSEW]?)")
_AMID = re.compile(r"(\d+) ?°? ?([NSEW]) ?(\d\d.*)")
_SPACED = re.compile(rf"{_PART}(?: ?[-°:* ] ?(?:{_PART}(?: ?[-': ] ?(?:{_PART} ?(?:\"|'')?)?)?)?)?")
_DOTTED = re.compile(r"(\d{1,3})\.(\d\d)\.(\d\d(?:[.,]\d+)?)")
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)|(\d{2,3})(\d\d(?:[.,]\d+)?)")


def parse_angle(text: str, hemispheres: str) -> float | None:
    """Degrees. `hemispheres` is "NS" or "EW".

    >>> [parse_angle(text, "NS") for text in ("52,5° N", "52°30'S", "52-30-00.0 N", "523000N", "52N30")]
    [52.5, -52.5, 52.5, 52.5, 52.5]
    """
    if len(text) >= 100:
        return None
    if _DECIMAL.fullmatch(text):
        return float(text)
    plain = _SPELLED.sub(lambda found: found[0][0], plain_signs(text).upper())
    plain = _LETTERED.sub(lambda found: " ".join(filter(None, found.groups())), plain)
    if amid := _AMID.fullmatch(plain):
        plain = f"{amid[1]}{'' if len(amid[3]) > 3 and amid[3][:4].isdigit() else ' '}{amid[3]}{amid[2]}"
    match = _SIDES.fullmatch(plain)
    side = match[1] + match[4] if match else ""
    parts = _parts(match[3], marked=bool(side)) if match else None
    if match is None or parts is None:
        number = parse_number(text)
        return None if number is None or number.unit else number.value(".")
    if len(side) > 1 or side not in hemispheres or (side and match[2]) or max(parts[1:], default=0) >= 60:
        return None
    if any(not part.is_integer() for part in parts[:-1]):
        return None
    size = sum(part / 60**k for k, part in enumerate(parts))
    return -size if match[2] == "-" or side == hemispheres[1] else size


def _parts(text: str, marked: bool) -> list[float] | None:
    """Digits that run together, as in 523000N, are degrees and minutes only if `marked` with a side."""
    if text.endswith("-") and not marked:
        return None
    match = (marked and _PACKED.fullmatch(text)) or _DOTTED.fullmatch(text) or _SPACED.fullmatch(text)
    return [float(part.replace(",", ".")) for part in match.groups() if part] if match else None
