from pathlib import Path

pytest_plugins = [
    f"tests.support.{name}"
    for name in ("neo4j", "browser")
    if (Path(__file__).parent / f"support/{name}.py").exists()
]
