"""The files that a user asks for: what is refused before the work, and how they are written after it."""

import errno
import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from hrnplatform.formats.maps.datasets import is_companion
from hrnplatform.model.errors import InputError
from hrnplatform.system.files import is_stream, target_of, write_whole


def check_writable(path: Path, *inputs: str | Path | None) -> None:
    """Fail before long work, rather than after it. `inputs` are what the command reads, files or not."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file to write")
    folder = target_of(path).parent if path.is_symlink() else path.parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: the folder {folder} does not exist")
    read = [target_of(Path(name)) for name in inputs if name and os.path.isfile(name)]  # noqa: PTH113 (it never raises)
    if path.is_file() and (any(map(path.samefile, read)) or is_companion(target_of(path), read)):
        raise InputError(f"{path} is being read by this command; name another file to write")
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "no permission to write it", str(path))
    if not is_stream(path) and not os.access(folder, os.W_OK):
        raise PermissionError(errno.EACCES, "no permission to write in its folder", str(path))


def write_bytes(path: Path, content: bytes) -> None:
    check_writable(path)
    write_whole(path, content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_new(folder: Path, stem: str, suffix: str, text: str) -> Path:
    """Write a private file under a name that is free, even if another command wants the same one."""
    for number in count(1):
        path = folder / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}"
        with suppress(FileExistsError):
            path.touch(0o600, exist_ok=False)
            break
    try:
        write_whole(path, text.encode())
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    return path


def file_stem(name: str) -> str:
    """A design's or a network's name, made fit to start a file's name. It may come out empty."""
    return re.sub(r"[^\w.-]+", "-", name).strip(".-")[:60]
