"""Ctrl-C while the driver waits for the server."""

import signal
import socket
import subprocess

import pytest

from hrnplatform.model.errors import InputError
from hrnplatform.store.writer import writing
from tests.support.cli import HRN, until
from tests.support.designs import bridged_design

WAITING = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery STARTS WITH 'MERGE (:_HrnLock' RETURN 1"


def test_a_command_that_waits_for_a_lock_ends_quietly(store, database, tmp_path):
    store.save(bridged_design())
    command = [*HRN, "db", "backup", tmp_path / "all.gz"]
    with writing(database, "bridged"), subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as backup:
        until(lambda: database.read(WAITING))
        backup.send_signal(signal.SIGINT)
        try:
            err = backup.communicate(timeout=60)[1]
        finally:
            backup.kill()
    assert (backup.returncode, "Traceback" in err, list(tmp_path.iterdir())) == (130, False, [])


def test_a_program_gets_its_interrupt_in_mid_answer_and_can_go_on(store, monkeypatch):
    receive = socket.socket.recv_into

    def interrupted(self, buffer, *more):
        if len(buffer) > 1000:
            monkeypatch.setattr(socket.socket, "recv_into", receive)
            raise KeyboardInterrupt
        return receive(self, buffer, *more)

    monkeypatch.setattr(socket.socket, "recv_into", interrupted)
    try:
        store.query("RETURN range(1, 100000)")
    except KeyboardInterrupt:
        store.save(bridged_design())
        with pytest.raises(InputError, match="by zero"):
            store.query("RETURN 1 / 0")
    assert store.design("plan") == bridged_design()
