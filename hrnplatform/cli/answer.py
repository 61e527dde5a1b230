"""What `hrn query` prints."""

import csv
import io
import json
import sys
from typing import Any

from hrnplatform.cli.terminal import harmless, say, show, table
from hrnplatform.formats.formulas import guarded
from hrnplatform.model.words import figure
from hrnplatform.store.queries import Answer


def print_json(answer: Answer) -> None:
    print(json.dumps([dict(zip(answer.columns, row, strict=True)) for row in answer.rows]))


def print_csv(answer: Answer) -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return guarded(value)
        return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict | bool) else value

    on_terminal = sys.stdout.isatty()
    for row in (answer.columns, *answer.rows):
        # The writer quotes only the line breaks that its own line ending holds, so it keeps the usual one.
        csv.writer(written := io.StringIO()).writerow(map(cell, row))
        line = written.getvalue().removesuffix("\r\n")
        print(harmless(line) if on_terminal else line)


def print_table(answer: Answer) -> None:
    columns = range(len(answer.columns))
    figures = [k for k in columns if any(type(row[k]) in (int, float) for row in answer.rows)]
    show(table(answer.columns, ([_cell(value) for value in row] for row in answer.rows), figures))
    if not answer.rows:
        say("No rows.")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("\n", "\\n")
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:.8g}" if abs(value) < 1e8 else figure(value)
    return "–" if value is None else json.dumps(value, ensure_ascii=False)
