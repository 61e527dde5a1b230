"""Zip and gzip files, unpacked in memory within the limits."""

import gzip
import io
import zlib
from pathlib import PurePosixPath
from zipfile import BadZipFile, ZipFile

from hrnplatform.formats.limits import MAX_ARCHIVE_MEMBERS, MAX_BYTES, check_size
from hrnplatform.formats.source import Source
from hrnplatform.model.errors import InputError

_DAMAGED = (BadZipFile, zlib.error, OSError, EOFError, RuntimeError, NotImplementedError, ValueError)


def member_names(source: Source) -> list[str]:
    """Checks the sizes that the archive states. Reading a member never yields more than those."""
    try:
        with ZipFile(io.BytesIO(source.data)) as archive:
            members = archive.infolist()
    except _DAMAGED:
        raise InputError(f"{source.label}: is a damaged zip file; is it cut short?") from None
    if len(members) > MAX_ARCHIVE_MEMBERS:
        raise InputError(f"{source.label}: holds more than the limit of {MAX_ARCHIVE_MEMBERS:,} files")
    check_size(source.label, sum(member.file_size for member in members), "unpacks to")
    return [
        m.filename for m in members if not m.is_dir() and not PurePosixPath(m.filename).name.startswith(".")
    ]


def unzip(source: Source, names: list[str]) -> list[bytes]:
    try:
        with ZipFile(io.BytesIO(source.data)) as archive:
            return [archive.open(name).read(archive.getinfo(name).file_size) for name in names]
    except _DAMAGED:
        raise InputError(f"{source.label}: cannot be unpacked; it is damaged, or has a password") from None


def gunzip(source: Source) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(source.data)) as file:
            data = file.read(MAX_BYTES + 1)
    except _DAMAGED:
        raise InputError(f"{source.label}: is a damaged gzip file; is it cut short?") from None
    check_size(source.label, len(data), "unpacks to")
    return data
