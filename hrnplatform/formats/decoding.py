"""Bytes to text: what the file marks first, then UTF-8, and only then a guess, which is reported."""

import codecs
import re
from itertools import islice
from unicodedata import name as character_name

from hrnplatform.formats.draft import Draft
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]+)""")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_LATIN = ("cp1252", "cp1250", "cp1257", "mac_roman", "cp850")
_OTHER = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950")
_PUNCTUATION = "’‘“”–—·°\xa0€´"


def encoding_of(data: bytes, encoding: str | None, draft: Draft) -> str:
    """`encoding` is the planner's word. It gives way to a byte-order mark, and to sound UTF-8."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    if marked is None and _is_utf8(data):
        marked = "utf-8"
    return marked or encoding or _declared(data) or _guess(data, draft)


def decode(data: bytes, encoding: str | None, draft: Draft) -> str:
    chosen = encoding_of(data, encoding, draft)
    try:
        # Old editors end a file with Ctrl-Z.
        text = data.decode(chosen).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{draft.label}, line {line}: is not {chosen} text; name its --encoding") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{draft.label}, line {line}: holds a NUL byte; this is not text, a workbook or a KMZ file"
        )
    return text


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark shows by the zero in every other byte."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= len(data[:2000]) / 8 or min(even, odd) > max(even, odd) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _declared(data: bytes) -> str | None:
    match = _DECLARED.match(data)
    try:
        name = codecs.lookup(match[1].decode()).name if match else ""
        "a".encode(name)
    except (LookupError, ValueError):
        return None
    # This file is neither UTF-8 nor UTF-16, whatever it declares.
    return None if name.startswith("utf") else name


def _guess(data: bytes, draft: Draft) -> str:
    if b"\0" in data:
        return "latin-1"
    foreign = (match[0] for match in _WORD.finditer(data) if not match[0].isascii())
    words = list(dict.fromkeys(islice(foreign, 2000)))
    if sum(map(_is_utf8, words)) * 2 >= len(words) > 1:
        stray = next((word for word in words if not _is_utf8(word)), None)
        line = f", line {data.count(10, 0, data.find(stray)) + 1}" if stray else ""
        raise InputError(
            f"{draft.label}{line}: mixes UTF-8 with a code page; retype the accents, or set --encoding"
        )
    # Only old Macs end their lines with a bare carriage return.
    pages = ("mac_roman", *_LATIN) if b"\r" in data and b"\n" not in data else _LATIN
    oddness = {page: sum(_oddness(word.decode(page, "replace")) for word in words) for page in pages}
    chosen = min(oddness, key=oddness.__getitem__)
    letters = b"".join(words)
    mostly_foreign = sum(byte > 127 for byte in letters) > 0.6 * len(letters) > 2
    if mostly_foreign and (oddness[chosen] or any(len(word) > 2 and min(word) > 127 for word in words)):
        chosen = _other_script(words) or chosen
    sample = some((repr(word.decode(chosen, "replace")[:30]) for word in words), 3)
    draft.note(f"is not UTF-8; assumed the code page {chosen}, which gives {sample}. If not, set --encoding.")
    return chosen


def _other_script(words: list[bytes]) -> str | None:
    from charset_normalizer import from_bytes

    matches = from_bytes(b" ".join(words), cp_isolation=list(_OTHER))
    best = matches.best()
    return best.encoding if best else None


def _oddness(word: str) -> int:
    """Signs of the wrong code page: symbols among letters, capitals among small ones."""
    symbols = sum(not (c in _PUNCTUATION or character_name(c, "").startswith("LATIN")) for c in word)
    capitals = sum(c.isupper() and not c.isascii() for c in word[1:]) if not word.isupper() else 0
    return 100 * word.count("\ufffd") + capitals + (symbols if len(word) > 1 else 0)
