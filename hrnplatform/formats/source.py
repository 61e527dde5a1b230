"""A file's bytes, within the limit on size."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hrnplatform.formats.decoding import decode
from hrnplatform.formats.draft import Draft, Kind
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.limits import MAX_BYTES, check_size
from hrnplatform.model.errors import InputError, did_you_mean


@dataclass(frozen=True)
class Source:
    """A reader takes `data` or `text`, and fills `draft`.

    `expected` is what the planner says that the file holds. A `partial` file amends a network that exists.
    """

    data: bytes
    hints: Hints
    draft: Draft
    expected: Kind | None = None
    partial: bool = False
    path: Path | None = None
    """Where it lies, unless it was unpacked."""

    @classmethod
    def open(
        cls, path: str | Path, hints: Hints, expected: Kind | None = None, partial: bool = False
    ) -> "Source":
        geodatabase = Path(path).suffix.lower() == ".gdb" and Path(path).is_dir()
        data = b"" if geodatabase else bytes_of(Path(path))
        return cls(data, hints, Draft(str(path)), expected, partial, Path(path))

    @property
    def label(self) -> str:
        return self.draft.label

    @cached_property
    def text(self) -> str:
        """Decoded, with every line ending as a line feed."""
        return decode(self.data, self.hints.encoding, self.draft).replace("\r\n", "\n").replace("\r", "\n")


def bytes_of(path: Path) -> bytes:
    try:
        check_size(str(path), path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        beside = [p.name for p in path.parent.glob("*")]
        raise InputError(f"{path}: no such file{did_you_mean(path.name, beside)}") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder; name the files in it") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    check_size(str(path), len(data))
    return data
