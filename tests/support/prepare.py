"""Installs a browser for the tests, if there is none. The tests themselves reach only loopback."""

import os
import shutil
import subprocess
import sys

from tests.support.browser import system_browser


def main():
    if system_browser():
        return
    if shutil.which("apt-get") and os.geteuid() == 0 and _installs_from_debian():
        return
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


def _installs_from_debian():
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    for words in (
        ["update"],
        ["install", "--yes", "--no-install-recommends", "chromium", "fonts-dejavu-core"],
    ):
        subprocess.run(["apt-get", "-qq", *words], env=quiet, stdout=subprocess.DEVNULL, check=False)
    return shutil.which("chromium") is not None


if __name__ == "__main__":
    main()
