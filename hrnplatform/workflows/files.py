"""Writing files so that a failure never leaves half of one, or harms the one that was there."""

import os
import re
from pathlib import Path

from hrnplatform.model.errors import InputError


def check_writable(path: Path) -> None:
    """Fail before long work, rather than after it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file to write")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise PermissionError(13, "no permission to write it", str(path))


def write_bytes(path: Path, content: bytes) -> None:
    check_writable(path)
    if path.exists() and not path.is_file():
        path.write_bytes(content)  # A device or a pipe must not be replaced.
        return
    target = path.resolve()
    partial = target.with_name(f".hrn-{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def file_stem(name: str) -> str:
    """A design's or a network's name, made fit to start a file's name. It may come out empty."""
    return re.sub(r"[^\w.-]+", "-", name).strip(".-")[:60]
