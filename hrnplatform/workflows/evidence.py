"""Fetch the designs that a report or a work order rests on."""

from dataclasses import replace
from pathlib import Path

from hrnplatform.model.design import Design, validate
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.progress import Report
from hrnplatform.workflows.sources import load_design


def valid_design(ref: str, progress: Report | None = None) -> Design:
    """A design file with no name goes by the file's, so that two of them can be told apart."""
    try:
        design = load_design(ref, progress)
        validate(design)
    except InvalidDesignError as error:
        raise InvalidDesignError(f"{ref}: {error}") from None
    return design if design.name else replace(design, name=Path(ref).stem)


def check_apart(output: Path, *refs: str | None) -> None:
    """Refuse to write over a design file that is being read."""
    if output.exists() and any(ref and Path(ref).exists() and output.samefile(ref) for ref in refs):
        raise InputError(f"{output} is the design that is being read; name another file to write")
