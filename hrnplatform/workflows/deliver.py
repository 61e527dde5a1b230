"""Solve, then put the design where it was asked for. If that fails, it goes to a file and is not lost."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Any

from hrnplatform.formats.design_json import design_text
from hrnplatform.model.design import CandidateRing, Design
from hrnplatform.model.errors import HrnError, InputError, StoreError
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.workflows.files import check_writable, file_stem, write_bytes, write_text
from hrnplatform.workflows.watcher import Watcher

if TYPE_CHECKING:
    from hrnplatform.store.store import Store


@dataclass(frozen=True)
class Delivery:
    name: str | None = None
    accept: bool = False
    file: Path | None = None
    model_file: Path | None = None

    def check(self, run: Run) -> None:
        """Refuse before the solve what would fail after it."""
        if self.name is not None and not self.name.strip():
            raise InputError("--name must not be empty")
        if self.model_file and run.solver != "cbc":
            raise InputError("--write-model saves a PuLP model, so it needs --solver cbc")
        if self.model_file and self.model_file.suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"--write-model takes a file that ends in .lp or .mps, not {self.model_file}")
        for path in filter(None, (self.file, self.model_file)):
            check_writable(path)

    def check_name(self, store: "Store") -> None:
        if self.name and (kind := store.kind(self.name)):
            raise InputError(f"--name: a {kind} named {self.name!r} is stored already; pick another name")


@dataclass(frozen=True)
class Result:
    """`failure` is an error that came after the solve: show the design first, then raise it."""

    design: Design
    stored: bool = False
    accepted: bool = False
    file: Path | None = None
    failure: Exception | None = None


def solved(
    problem: Problem,
    run: Run,
    delivery: Delivery,
    watcher: Watcher,
    start: Layout | None = None,
    candidates: Sequence[CandidateRing] = (),
) -> Design:
    from hrnplatform.solvers.solve import solve

    models: list[Any] = []
    keep: Callable[[Any], None] | None = models.append if delivery.model_file else None
    design = solve(problem, run, start=start, candidates=candidates, progress=watcher.solving, on_model=keep)
    watcher.solving(None)
    if delivery.model_file:
        _write_model(models, delivery.model_file, watcher)
    return replace(design, name=delivery.name)


def deliver(design: Design, delivery: Delivery, store: "Store | None") -> Result:
    result = Result(design)
    if store is not None and design.groups:
        result = _stored(design, delivery, store)
    if delivery.file:
        try:
            write_text(delivery.file, design_text(result.design))
            result = replace(result, file=delivery.file)
        except (OSError, InputError) as error:
            result = replace(result, failure=result.failure or error)
    if result.failure and not result.stored:
        file = result.file or rescue(design)
        advice = "" if store is None else f", and `hrn import {quote(str(file))}` will store it"
        failure = StoreError(f"{result.failure}\nNothing is lost: the design is in {file}{advice}.")
        return replace(result, file=file, failure=failure)
    return result


def rescue(design: Design) -> Path:
    """Save the design under a new file name, here or else among the temporary files."""
    stem = file_stem(design.name or design.network.name) or "network"

    def save_in(folder: Path) -> Path:
        names = (folder / f"{stem}-design{f'-{k}' if k > 1 else ''}.json" for k in count(1))
        path = next(path for path in names if not path.exists())
        write_text(path, design_text(design))
        return path

    with suppress(OSError):
        return save_in(Path())
    return save_in(Path(tempfile.gettempdir()))


def _stored(design: Design, delivery: Delivery, store: "Store") -> Result:
    result = Result(design)
    try:
        name = store.save(design)
        result = Result(replace(design, name=name), stored=True)
        if delivery.accept:
            store.accept(name)
            result = replace(result, accepted=True)
    except HrnError as error:
        return replace(result, failure=error)
    except KeyboardInterrupt:
        return replace(result, failure=StoreError("interrupted while writing to the database"))
    return result


def _write_model(models: list[Any], path: Path, watcher: Watcher) -> None:
    if not models:
        watcher.tell(
            f"warning: {path} was not written, since the solve ended before it built an integer program"
        )
        return
    try:
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder) / "model"
            (models[-1].writeLP if path.suffix.lower() == ".lp" else models[-1].writeMPS)(str(draft))
            write_bytes(path, draft.read_bytes())
    except OSError as error:
        watcher.tell(f"warning: {path} was not written: {error.strerror}")
