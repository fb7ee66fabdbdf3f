"""The record of finished designs, which lets an interrupted sweep go on where it stopped."""

import hashlib
import json
import sqlite3
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from photofem.core.errors import InputError
from photofem.core.files import SIGNATURE, check_writable
from photofem.core.quantity import Quantity
from photofem.core.worker import Failure
from photofem.explore.designs import Job, Outcome
from photofem.explore.variables import Design

# SQLite keeps this text on the file's first page, where `check_writable` looks for the signature.
_TABLE = f"""CREATE TABLE IF NOT EXISTS outcomes (  -- {SIGNATURE}
    key TEXT PRIMARY KEY, final INTEGER NOT NULL, outcome TEXT NOT NULL)"""
_EVERY_ROW = "SELECT key, final, outcome FROM outcomes"


@dataclass(frozen=True)
class Journal:
    """Outcomes on disk, each filed under a digest of everything that it depends on.

    That is the case, the files that it reads, the design's values, photofem's own code and the
    versions of its numerical libraries. So a stale outcome is never found.
    """

    connection: sqlite3.Connection
    fingerprint: str

    def _key(self, design: Design) -> str:
        return _digest([self.fingerprint, design])

    def is_finished(self, design: Design) -> bool:
        """Say whether a design has an outcome that another try would not change."""
        query = "SELECT 1 FROM outcomes WHERE key = ? AND final"
        return self.connection.execute(query, [self._key(design)]).fetchone() is not None

    def __setitem__(self, design: Design, outcome: Outcome) -> None:
        row = self._key(design), outcome.is_final, json.dumps(outcome, default=vars)
        with self.connection:
            self.connection.execute("INSERT OR REPLACE INTO outcomes VALUES (?, ?, ?)", row)

    def detached(self) -> "Journal":
        """Return a copy in a temporary file, which lasts as long as the copy is in use."""
        return _temporary(self.connection.execute(_EVERY_ROW), self.fingerprint)

    def __reduce__(self) -> tuple[object, ...]:
        return _temporary, (self.connection.execute(_EVERY_ROW).fetchall(), self.fingerprint)

    def __getitem__(self, design: Design) -> Outcome:
        query = "SELECT outcome FROM outcomes WHERE key = ?"
        stored = json.loads(self.connection.execute(query, [self._key(design)]).fetchone()[0])
        quantities = {
            name: Quantity(**fields | {"at": fields["at"] and tuple(fields["at"])})
            for name, fields in stored["quantities"].items()
        }
        failure = stored["failure"] and Failure(**stored["failure"])
        notes = {key: tuple(stored.get(key, ())) for key in ("warnings", "caveats", "overloads")}
        return Outcome(quantities, failure=failure, **notes)


def _temporary(rows: Iterable[Sequence[object]], fingerprint: str) -> Journal:
    journal = Journal(sqlite3.connect("", check_same_thread=False), fingerprint)
    weakref.finalize(journal, journal.connection.close)
    with journal.connection as connection:
        connection.execute(_TABLE)
        connection.executemany("INSERT INTO outcomes VALUES (?, ?, ?)", rows)
    return journal


@contextmanager
def open_journal(path: Path | None, job: Job) -> Iterator[Journal]:
    """Open or start the journal at a path; with none, keep one only while it is open."""
    try:
        if path is not None:
            check_writable(path)
            path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path.absolute() if path else "", timeout=30)) as connection:
            connection.execute("PRAGMA page_size = 4096")
            connection.execute(_TABLE)
            yield Journal(connection, _digest(job.fingerprint))
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"{path}: the record of finished designs cannot be used ({error}). "
            "Check the space on the disk, or delete the file to start afresh."
        ) from None


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=str).encode()).hexdigest()
