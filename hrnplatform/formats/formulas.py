"""Keeps a spreadsheet from running the text of a CSV cell as a formula."""

import re

_WOULD_RUN = re.compile(r"'* *[=+\-@\t\r\n]")
"""Text that has such an apostrophe already gets another, so that reading can always take exactly one away."""


def guarded(text: str) -> str:
    return f"'{text}" if _WOULD_RUN.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _WOULD_RUN.match(text) else text
