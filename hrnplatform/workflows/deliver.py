"""Solve, then put the design where it was asked for. If that fails, it goes to a file and is not lost."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Any

from hrnplatform.formats.design_json import design_text
from hrnplatform.model.design import CandidateRing, Design
from hrnplatform.model.errors import HrnError, InputError, StoreError, cause_of
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.system.files import target_of
from hrnplatform.workflows.files import check_writable, file_stem, write_bytes, write_new, write_text
from hrnplatform.workflows.watcher import Watcher

if TYPE_CHECKING:
    from hrnplatform.store.workflow_store import WorkflowStore


@dataclass(frozen=True)
class Delivery:
    name: str | None = None
    accept: bool = False
    file: Path | None = None
    model_file: Path | None = None

    def check(self, run: Run, inputs: Sequence[str | Path] = ()) -> None:
        """Refuse before the solve what would fail after it."""
        if self.name is not None and not self.name.strip():
            raise InputError("--name must not be empty")
        if self.model_file and run.solver != "cbc":
            raise InputError("--write-model saves a PuLP model, so it needs --solver cbc")
        if self.model_file and self.model_file.suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"--write-model takes a file that ends in .lp or .mps, not {self.model_file}")
        for path in filter(None, (self.file, self.model_file)):
            check_writable(path, *inputs)
        if self.file and self.model_file and target_of(self.file) == target_of(self.model_file):
            raise InputError(f"-o and --write-model both name {self.file}; give each a file of its own")

    def check_name(self, store: "WorkflowStore") -> None:
        if self.name and (kind := store.kind(self.name)):
            raise InputError(f"--name: a {kind} named {self.name!r} is stored already; pick another name")


@dataclass(frozen=True)
class Result:
    """`failure` is an error that came after the solve: show the design first, then raise it."""

    design: Design
    stored: bool = False
    accepted: bool = False
    out_of_date: bool = False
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


def deliver(
    design: Design,
    delivery: Delivery,
    store: "WorkflowStore | None",
    store_network: Callable[[], None] = lambda: None,
) -> Result:
    """Raises nothing, so that the design is always shown. `store_network` runs before it is stored."""
    result = Result(design) if store is None else _stored(design, delivery, store, store_network)
    if delivery.file:
        try:
            write_text(delivery.file, design_text(result.design))
            result = replace(result, file=delivery.file)
        except (OSError, InputError, KeyboardInterrupt) as error:
            cause = cause_of(error) or f"{delivery.file}: interrupted"
            result = replace(
                result, failure=HrnError(f"{result.failure}\n{cause}" if result.failure else cause)
            )
    if result.failure and design.groups and not result.stored:
        return rescued(result, importable=store is not None)
    return result


def rescued(result: Result, importable: bool) -> Result:
    """Add to the failure where the design is: in its file, or a new one here or in the temporary folder."""
    design, file = result.design, result.file
    stem = f"{file_stem(design.name or design.network.name) or 'network'}-design"
    for folder in (Path, lambda: Path(tempfile.gettempdir())):
        # Even looking for the temporary folder fails, if none has room.
        with suppress(OSError):
            file = file or write_new(folder(), stem, ".json", design_text(design))
    if file is None:
        fate = "No other file could be written either, so keep the design as it is printed."
    else:
        advice = f", and `hrn import {quote(str(file))}` will store it" * importable
        fate = f"Nothing is lost: the design is in {file}{advice}."
    return replace(result, file=file, failure=StoreError(f"{result.failure}\n{fate}"))


def _stored(
    design: Design, delivery: Delivery, store: "WorkflowStore", store_network: Callable[[], None]
) -> Result:
    result = Result(design)
    try:
        store_network()
        if not design.groups:
            return result
        name = store.save(design)
        result = Result(replace(design, name=name), stored=True)
        result = replace(result, out_of_date=store.is_out_of_date(name))
        if delivery.accept:
            store.accept(name)
            result = replace(result, accepted=True)
    except (HrnError, OSError) as error:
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
    except (OSError, InputError, KeyboardInterrupt) as error:
        watcher.tell(f"warning: {path} was not written: {cause_of(error) or 'interrupted'}")
