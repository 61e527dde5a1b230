"""Brings a database up to our stored format, by the numbered files in cypher/schema/."""

import re
import time
from pathlib import Path

from neo4j.exceptions import Neo4jError

from hrnplatform.model.errors import StoreError
from hrnplatform.model.progress import Report
from hrnplatform.store.database import Database

_PACKAGE = Path(__file__).parents[1]
CYPHER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"
"""Inside the package in a wheel, and beside it in a checkout."""

_MIGRATIONS = {int(file.name[:3]): file for file in sorted((CYPHER / "schema").glob("[0-9]*.cypher"))}
FORMAT = max(_MIGRATIONS)
_PAUSES = (0.2, 0.5, 1.0, 2.0, 4.0)


def connect(report: Report | None = None) -> Database:
    """A connection to a database in our format."""
    database = Database(report)
    try:
        migrate(database)
    except BaseException:
        database.close()
        raise
    return database


def migrate(database: Database) -> None:
    """A migration may be cut short, or run by two commands at once, so each can be run twice."""
    stored = database.read("MATCH (f:_HrnFormat) RETURN max(f.version)")[0][0] or 0
    if stored > FORMAT:
        raise StoreError(
            f"the database is in format {stored}, from a newer hrnplatform; "
            f"this one reads up to format {FORMAT}, so upgrade it"
        )
    for number in range(stored + 1, FORMAT + 1):
        text = re.sub(r"(?m)^//.*", "", _MIGRATIONS[number].read_text("utf-8"))
        for statement in filter(str.strip, text.split(";\n")):
            _run_patiently(database, statement)
        database.write(
            """
            MERGE (f:_Hrn:_HrnFormat {hrn_key: 'format'})
            SET f.version = CASE WHEN f.version > $number THEN f.version ELSE $number END
            """,
            number=number,
        )


def _run_patiently(database: Database, statement: str) -> None:
    """Two commands that create one constraint can trip over each other; a later attempt finds it made."""
    for pause in _PAUSES:
        try:
            database.write(statement)
        except StoreError as error:
            if not isinstance(error.__cause__, Neo4jError) or "Security" in str(error.__cause__.code):
                raise
            time.sleep(pause)
        else:
            return
    database.write(statement)
