"""Ctrl-C while the driver waits for the server."""

import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from hrnplatform.model.errors import InputError
from hrnplatform.store.writer import writing
from tests.support.cli import HRN, until
from tests.support.designs import bridged_design

SLOW = "UNWIND range(1, 30000) AS a UNWIND range(1, 30000) AS b RETURN sum(a % b)"


def running(database, start):
    cypher = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery STARTS WITH $start RETURN 1"
    return database.read(cypher, start=start)


def test_a_command_that_waits_for_a_lock_ends_quietly(store, database, tmp_path):
    store.save(bridged_design())
    command = [*HRN, "db", "backup", tmp_path / "all.gz"]
    with writing(database, "bridged"), subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as backup:
        until(lambda: running(database, "MERGE (:_HrnLock"))
        backup.send_signal(signal.SIGINT)
        try:
            err = backup.communicate(timeout=60)[1]
        finally:
            backup.kill()
    assert (backup.returncode, "Traceback" in err, list(tmp_path.iterdir())) == (130, False, [])


def test_a_program_gets_its_interrupt_and_can_go_on(store, database):
    def interrupt():
        until(lambda: running(database, SLOW))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(interrupt)
        try:
            store.query(SLOW)
        except KeyboardInterrupt:
            store.save(bridged_design())
            with pytest.raises(InputError, match="by zero"):
                store.query("RETURN 1 / 0")
    assert store.design("plan") == bridged_design()
    until(lambda: not running(database, SLOW))
