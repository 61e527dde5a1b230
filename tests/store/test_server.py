"""The life of one private server of its own. Starts are slow, so these tests share them, in this order."""

import json
import os
import socket
import stat
import subprocess
import sys
import threading
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import sync_playwright

from hrnplatform.model.errors import InputError, StoreError
from hrnplatform.store.database import Database
from hrnplatform.store.library import library
from hrnplatform.store.server import jars, launch, private, watcher
from hrnplatform.store.server.home import State, process_with
from hrnplatform.store.store import Store
from tests.store.helpers import column, small_batches
from tests.support.browser import launch as launch_browser
from tests.support.designs import bridged_design
from tests.support.neo4j import home_in, require_jars
from tests.support.networks import random_network


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    require_jars(jars.SERVER_LOCK)
    require_jars(jars.BROWSER_LOCK)
    folder = tmp_path_factory.mktemp("life") / "Zoë's #1 home"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HRN_HOME", str(folder))
        yield home_in(folder)
    private.stop(home_in(folder))


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as stranger:
        yield stranger


def servers(home):
    return [pid for pid in psutil.pids() if process_with(pid, home.argument)]


def test_two_first_starts_at_once_despite_a_stale_lock_and_a_taken_port(home, hrn, taken_port):
    assert hrn("db", "status", "--json").json["state"] == "stopped"
    home.folder.mkdir(parents=True)
    home.lock_file.write_text("left by a killed command")
    home.record(State(pid=os.getpid(), port=taken_port.getsockname()[1], ready=True, watcher=os.getpid()))
    words = [sys.executable, "-m", "hrnplatform", "list", "--json"]
    commands = [subprocess.Popen(words, stdout=subprocess.PIPE) for _ in range(2)]
    assert [json.loads(c.communicate(timeout=600)[0]) for c in commands] == [
        {"networks": [], "designs": []}
    ] * 2
    assert servers(home) == [home.running().pid]
    taken_port.setblocking(False)
    with pytest.raises(BlockingIOError):
        taken_port.accept()


def test_it_keeps_to_itself(home, hrn, taken_port):
    state, password = private.ensure(home), home.password_file.read_text()
    process = psutil.Process(state.pid)
    listening = [
        c.laddr
        for c in process.net_connections("inet")
        if c.status != psutil.CONN_ESTABLISHED and not c.raddr
    ]
    assert [(ip.removeprefix("::ffff:"), port) for ip, port in listening] == [("127.0.0.1", state.port)]
    assert stat.S_IMODE(home.password_file.stat().st_mode) == 0o600
    texts = [*home.folder.glob("*.args"), *home.folder.glob("logs/*"), home.state_file]
    assert not any(password.encode() in file.read_bytes() for file in texts)
    assert password not in " ".join(process.cmdline()) + hrn("db", "status").out
    with Store.open() as store:
        reporting = ".*(telemetry|usage_report|fleet_[a-z]+.enabled).*"
        cypher = "SHOW SETTINGS YIELD name, value WHERE name =~ $reporting RETURN value"
        assert set(column(store, cypher, reporting=reporting)) == {"false"}
        for url in (home.state_file.as_uri(), f"http://127.0.0.1:{taken_port.getsockname()[1]}/"):
            with pytest.raises((InputError, StoreError), match=r"blocked|allow_csv_import|Invalid URL"):
                store.query("LOAD CSV FROM $url AS row RETURN row", url=url)


def test_a_server_killed_in_mid_import_restarts_with_all_that_was_committed(home, monkeypatch, taken_port):
    design, network, once = bridged_design(), random_network(3, 9, "complete"), iter([True])

    def kill_server(what, done, total):
        if what.startswith("Storing") and done > total / 2 and next(once, False):
            server = psutil.Process(home.running().pid)
            server.kill()
            while home.running():
                psutil.wait_procs([server], 0.1)

    with Store.open(kill_server) as store:
        store.accept(store.save(design))
        small_batches(monkeypatch)
        with pytest.raises(StoreError, match="stopped answering"):
            store.save_network(network)
        # Another program takes the port in the moment between its choice and the start.
        ports = iter([taken_port.getsockname()[1], launch.free_port()])
        monkeypatch.setattr(launch, "free_port", lambda _: next(ports))
        assert [n.name for n in store.networks()] == ["bridged"]
        assert store.design("bridged") == design
        store.save_network(network)
        assert column(store, "RETURN COUNT { ()-[:LINK]->() }") == [len(network.links) + 7]


def test_browser_logs_in_draws_the_design_and_asks_no_other_host(home, hrn):
    with Store.open() as store:
        store.accept(store.save(bridged_design()))
    url = hrn("db", "browser", "--no-open").out.strip()
    hosts = set()
    with sync_playwright() as playwright:
        browser = launch_browser(playwright)
        page = browser.new_page()
        page.set_default_timeout(120_000)

        def only_loopback(route):
            hosts.add(host := urlsplit(route.request.url).hostname)
            route.continue_() if host == "127.0.0.1" else route.abort()

        page.route("**/*", only_loopback)
        page.goto(url)
        page.get_by_test_id("password").fill(home.password_file.read_text())
        page.get_by_test_id("connect").click()
        page.get_by_text("You are connected").first.wait_for()
        for text, result in (
            (':param network => "bridged"', "parameters"),
            (library()["picture"].cypher, None),
        ):
            page.get_by_test_id("activeEditor").locator("textarea").focus()
            page.keyboard.insert_text(text)
            page.keyboard.press("Control+Enter")
            (page.get_by_text(f"set your {result}") if result else page.locator("g.node")).first.wait_for()
        assert page.locator("g.node").count() == 6 and page.locator("g.relationship").count() >= 8
        browser.close()
    assert hosts == {"127.0.0.1"}


def test_it_stops_when_idle_but_not_while_in_use_or_kept(home, hrn):
    state = private.ensure(home)
    assert process_with(state.watcher, str(private.IDLE_SECONDS))
    watching = threading.Thread(target=watcher.watch, args=(home, state.pid, 1.0), daemon=True)
    with closing(Database()):
        watching.start()
        watching.join(2.0)
        assert "hrn db stop" in hrn("db", "start").out
    watching.join(2.0)
    assert home.running().pid == state.pid
    home.record(state._replace(kept=False))
    watching.join(120)
    assert servers(home) == []
    assert "not running" in hrn("db", "stop").out
