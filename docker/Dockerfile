# The `hrn` command, for use with an outside Neo4j. Build from the repository's root:
#   docker build -f docker/Dockerfile -t hrnplatform .
FROM python:3.12-slim

COPY pyproject.toml README.md LICENSE /source/
COPY cypher /source/cypher
COPY hrnplatform /source/hrnplatform
RUN pip install --no-cache-dir /source && rm -rf /source

# Any user may write the cache, so that the container can run as the owner of the files in /data.
RUN useradd --create-home --uid 1000 planner && install --directory --mode 1777 /cache /data
ENV HRN_CACHE=/cache HRN_HOME=/cache/home NUMBA_CACHE_DIR=/cache/numba
USER planner
WORKDIR /data

ENTRYPOINT ["hrn"]
CMD ["--help"]
