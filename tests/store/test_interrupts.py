"""Ctrl-C while the driver waits for the server."""

import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from hrnplatform.store.writer import writing
from tests.support.cli import HRN, until
from tests.support.designs import bridged_design

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)"


def running(database, start):
    cypher = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery STARTS WITH $start RETURN 1"
    return database.read(cypher, start=start)


def test_a_command_that_waits_for_a_lock_ends_quietly(store, database, tmp_path):
    store.save(bridged_design())
    command = [*HRN, "db", "backup", tmp_path / "all.gz"]
    with writing(database, "bridged"), subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as backup:
        until(lambda: running(database, "MERGE (:_HrnLock"))
        backup.send_signal(signal.SIGINT)
        err = backup.communicate()[1]
    assert (backup.returncode, "Traceback" in err, list(tmp_path.iterdir())) == (130, False, [])


def test_a_program_gets_its_interrupt_and_can_go_on(store, database):
    def interrupt():
        until(lambda: running(database, ENDLESS))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        pool.submit(interrupt)
        store.query(ENDLESS)
    assert store.design(store.save(bridged_design())) == bridged_design()
    until(lambda: not running(database, ENDLESS))
