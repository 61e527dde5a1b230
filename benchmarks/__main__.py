"""Run every benchmark, or the named ones, each in a process of its own, and print Markdown."""

import os
import platform
import subprocess
import sys
from pathlib import Path

from benchmarks.common import parser


def main() -> int:
    known = sorted(p.stem for p in Path(__file__).parent.glob("[!_]*.py") if p.stem != "common")
    arguments = parser(__doc__)
    arguments.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    given = arguments.parse_args()
    if unknown := set(given.names) - set(known):
        arguments.error(f"no benchmark is named {min(unknown)}; there are {', '.join(known)}")
    flags = ["--quick"] * given.quick + (["--data", str(given.data)] if given.data else [])
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = []
    for name in given.names or known:
        print(f"\n## {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags], check=False).returncode:
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
