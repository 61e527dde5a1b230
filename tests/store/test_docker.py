from contextlib import closing
from pathlib import Path

import yaml

from hrnplatform.store.database import Database
from hrnplatform.store.server.settings import settings

DOCKER = Path(__file__).parents[2] / "docker"
COMPOSE = yaml.safe_load((DOCKER / "compose.yaml").read_text())
NEO4J, HRN = COMPOSE["services"]["neo4j"], COMPOSE["services"]["hrn"]


def test_the_database_is_on_loopback_with_a_volume_and_no_default_password():
    assert NEO4J["ports"] and all(port.startswith("127.0.0.1:") for port in NEO4J["ports"])
    assert NEO4J["volumes"] == ["graph:/data"] and "graph" in COMPOSE["volumes"]
    assert "${NEO4J_PASSWORD:?" in NEO4J["environment"]["NEO4J_AUTH"]
    assert HRN["depends_on"]["neo4j"]["condition"] == "service_healthy" and NEO4J["healthcheck"]["test"]


def test_each_setting_is_one_that_the_images_release_knows(outside_server):
    """An unknown setting stops the start."""
    variables = (name.removeprefix("NEO4J_") for name in NEO4J["environment"] if name != "NEO4J_AUTH")
    wanted = {name.replace("_", ".").replace("..", "_") for name in variables}
    with closing(Database(address=outside_server)) as database:
        assert database.agent.startswith(NEO4J["image"].replace("neo4j:", "Neo4j/"))
        listed = {row[0] for row in database.read("SHOW SETTINGS YIELD name")}
    # The server lists no internal setting, but it was started with ours.
    assert wanted <= listed | {name for name in settings(1) if name.startswith("internal.")}


def test_the_dockerfile_copies_only_what_exists_and_is_let_in():
    lines = (DOCKER / "Dockerfile").read_text().splitlines()
    copied = {source for line in lines if line.startswith("COPY") for source in line.split()[1:-1]}
    let_in = {line[1:] for line in (DOCKER / "Dockerfile.dockerignore").read_text().split() if line[0] == "!"}
    assert copied == let_in and all((DOCKER.parent / source).exists() for source in copied)
