"""Journals for tests: written in virtual time, in SQLite or in a PostgreSQL server of their own."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from routelock.central import Key
from routelock.central.feed import Update
from routelock.gateways.journal.recorder import Recorder
from routelock.gateways.journal.writer import Writer
from routelock_hil.rigs.virtual import VirtualRig
from support import missing

EPOCH = 1_772_366_400.0
"""2026-03-01T12:00:00Z."""
STATION = "Two-track station"


def drain(recorder, writer):
    while True:
        entries, heard = recorder.batch()
        writer.append(entries, heard)
        recorder.stored(len(entries))
        if not len(recorder):
            return


class RecordedRig(VirtualRig):
    """It tells a recorder what the feed would, and notes each signal's changes."""

    def __init__(self, design, seed=0):
        self.recorder = Recorder()
        self.aspects = []
        self._recorded = None
        super().__init__(design, seed)

    @property
    def time(self):
        return EPOCH + self.now / 1000

    def save(self, location):
        self.recorder.hear(Update(self.time, 0, {}, []))
        writer = Writer(location, self.design.station.name, 10**9)
        drain(self.recorder, writer)
        writer.close()

    def _hear(self, changes, events, live=True):
        super()._hear(changes, events, live)
        if self._recorded is self.controller:
            self.recorder.hear(Update(self.time, 0, dict(changes), events))
        else:
            self._recorded = self.controller
            self.recorder.hear(Update(self.time, 0, dict(self.values), [], snapshot=True))
        self.aspects += [
            (self.now, key.name, value)
            for key, value in changes.items()
            if key == Key("Signals", key.name, "Aspect")
        ]

    def _break_process(self, fault):
        self.recorder.hear(Update(self.time, 0, {}, []))
        self.recorder.hear(Update(self.time, 0, {}, [], live=False))
        super()._break_process(fault)


class Postgres:
    """It listens only on a unix socket in its own folder."""

    PASSWORD = "s3cr@t/word"

    def __init__(self, programs, folder):
        self._programs, self._folder = programs, folder
        self._databases = 0
        (folder / "password").write_text(self.PASSWORD)
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            for path in folder, folder / "password":
                shutil.chown(path, "nobody")
        self._run(
            "initdb",
            "-D",
            "data",
            "-U",
            "journal",
            "--pwfile=password",
            "-A",
            "password",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        )

    def start(self):
        settings = f"-c listen_addresses='' -c fsync=off -c shared_buffers=8MB -p 5432 -k {self._folder}"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", settings, "-w", "start")

    def crash(self, check=True):
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop", check=check)

    def url(self, database="postgres", password="s3cr%40t%2Fword"):
        return f"postgresql://journal:{password}@{str(self._folder).replace('/', '%2F')}:5432/{database}"

    def new_url(self):
        """Of an empty schema."""
        self._databases += 1
        self.sql(self.url(), f"CREATE SCHEMA s{self._databases}")
        return f"{self.url()}?options=-csearch_path%3Ds{self._databases}"

    @staticmethod
    def sql(url, statement):
        import psycopg

        with psycopg.connect(url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def _run(self, program, *arguments, check=True):
        user = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}
        command = [self._programs / program, *arguments]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, check=False, **user)
        assert not (check and done.returncode), done.stderr


@contextmanager
def postgres_server():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        missing("PostgreSQL")
    try:
        import psycopg  # noqa: F401
    except ImportError:
        missing("psycopg")
    # Not under pytest's folder: another user cannot enter that, and a socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="routelock-pg-") as folder:
        server = Postgres(Path(found[-1]).parent, Path(folder))
        server.start()
        try:
            yield server
        finally:
            server.crash(check=False)
