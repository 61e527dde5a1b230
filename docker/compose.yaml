# Neo4j from its official image, and the `hrn` command beside it. See docs/docker.md.
services:
  neo4j:
    image: neo4j:5.26
    restart: unless-stopped
    environment:
      # The image reads every other NEO4J_ variable as a setting, so the password goes in this one only.
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to a password of 8 characters or more}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_internal_dbms_cypher__ip__blocklist: 0.0.0.0/0,::/0
      NEO4J_dbms_security_http__static__content__security__policy__header: >-
        default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://127.0.0.1:7687 ws://localhost:7687
      NEO4J_server_memory_heap_max__size: 1g
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - graph:/data
    healthcheck:
      test: [CMD-SHELL, 'NEO4J_PASSWORD="$${NEO4J_AUTH#*/}" cypher-shell --username neo4j "RETURN 1"']
      interval: 15s
      timeout: 15s
      retries: 10
      start_period: 30s

  hrn:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # A command and no service, so `up` leaves it out, and `run` starts it.
    profiles: [command]
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?set NEO4J_PASSWORD to a password of 8 characters or more}
    volumes:
      - ${HRN_FILES:-..}:/data
      - cache:/cache

volumes:
  graph:
  cache:
