"""The one way to write a file: it appears whole or not at all, and the one that was there is never harmed."""

import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hrnplatform.system.signals import on_termination

_PARTIAL = ".hrn-{}.part"
_ABANDONED_AFTER = 24 * 3600
"""Seconds without a write, after which a partial file can only be that of a killed command."""


@contextmanager
def replacing(path: Path, private: bool = False) -> Iterator[BinaryIO]:
    """A stream whose content takes the file's place when the block ends without an error.

    A symbolic link is followed, and a pipe or a device is written to. A file that exists keeps its owner
    and its permissions; a new one that is `private` is for its owner alone. Errors name `path`.
    """
    try:
        with _stream(path) if is_stream(path) else _beside(target_of(path), private) as stream:
            yield stream
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def write_whole(path: Path, content: bytes, private: bool = False) -> None:
    with replacing(path, private) as stream:
        stream.write(content)


def target_of(path: Path) -> Path:
    """Where the symbolic links lead. Unlike `Path.resolve`, this raises nothing for a loop of them."""
    return Path(os.path.realpath(path))


def is_stream(path: Path) -> bool:
    """Whether the path names a pipe, a device or standard output, none of which can be replaced."""
    try:
        return not stat.S_ISREG(path.stat().st_mode) or is_standard_output(path)
    except FileNotFoundError:
        return False


def is_standard_output(path: Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(1))
    except OSError:
        return False


def _stream(path: Path) -> BinaryIO:
    if not is_standard_output(path):
        return path.open("wb")
    # Opening it anew would empty a file that the shell appends to.
    sys.stdout.flush()
    return os.fdopen(os.dup(1), "wb")


@contextmanager
def _beside(target: Path, private: bool) -> Iterator[BinaryIO]:
    _remove_abandoned(target.parent)
    partial = target.with_name(_PARTIAL.format(secrets.token_hex(6)))
    mode = 0o600 if private or target.exists() else 0o666

    def remove() -> None:
        partial.unlink(missing_ok=True)

    with on_termination(remove):
        try:
            with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
                yield stream
                stream.flush()
                _copy_access(target, partial)
                os.fsync(stream.fileno())
            partial.replace(target)
        finally:
            remove()


def _copy_access(old: Path, new: Path) -> None:
    """Copy the owner, the group and the permissions, as far as the user and the file system allow."""
    with suppress(OSError):
        before = old.stat()
        for owner, group in ((-1, before.st_gid), (before.st_uid, -1)) if hasattr(os, "chown") else ():
            with suppress(OSError):
                os.chown(new, owner, group)
        try:
            shutil.copystat(old, new)  # It knows access lists, but brings the old time along.
        finally:
            os.utime(new)
        if new.stat().st_gid != before.st_gid:
            new.chmod(stat.S_IMODE(before.st_mode) & ~stat.S_IRWXG)


def _remove_abandoned(folder: Path) -> None:
    with suppress(OSError):
        for partial in folder.glob(_PARTIAL.format("*")):
            if time.time() - partial.stat().st_mtime > _ABANDONED_AFTER:
                partial.unlink()
