"""The private server's settings. Neo4j's defaults report to its maker, and suit a dedicated machine."""

HOST = "127.0.0.1"
USER = "neo4j"

_FIXED = {
    # Nothing leaves the machine.
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    "dbms.fleet_manager.enabled": "false",
    "server.fleet_discovery.enabled": "false",
    "server.default_listen_address": HOST,
    "server.default_advertised_address": HOST,
    # LOAD CSV counts as a read, so a read-only query could otherwise open files and addresses.
    "dbms.security.allow_csv_import_from_file_urls": "false",
    "internal.dbms.cypher_ip_blocklist": "0.0.0.0/0,::/0",
    # Small on disk and in memory, and quick to stop.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.size": "32M",
    "db.tx_log.rotation.retention_policy": "64M size",
    "server.memory.pagecache.size": "192m",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
}


def settings(port: int, http_port: int | None = None) -> dict[str, str]:
    """Bolt is the only socket, unless `http_port` asks for Neo4j Browser."""
    chosen = {
        **_FIXED,
        "server.bolt.listen_address": f"{HOST}:{port}",
        "server.bolt.advertised_address": f"{HOST}:{port}",
        "server.http.enabled": "true" if http_port else "false",
    }
    if http_port:
        chosen["server.http.listen_address"] = chosen["server.http.advertised_address"] = (
            f"{HOST}:{http_port}"
        )
        # Without this policy, Browser loads fonts and analytics from outside hosts.
        chosen["dbms.security.http_static_content_security_policy_header"] = (
            f"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://{HOST}:{port}"
        )
    return chosen
