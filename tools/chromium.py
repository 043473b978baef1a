"""Finding a Chromium for the browser tests, and installing one where that can be done."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from environment import PYTHON

ADVICE = (
    "No Chromium was found, and none could be installed. Install it with your system's package manager "
    "(on Debian: apt-get install chromium), or set EVACLAB_CHROMIUM to the path of Chromium or Chrome."
)
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_ASK_PLAYWRIGHT = (
    "from playwright.sync_api import sync_playwright\n"
    "with sync_playwright() as playwright: print(playwright.chromium.executable_path)"
)


def find_or_install() -> "str | None":
    if chosen := os.environ.get("EVACLAB_CHROMIUM"):
        return shutil.which(chosen) or sys.exit(f"EVACLAB_CHROMIUM is {chosen!r}, which is not a program.")
    if found := _find():
        return found
    for commands in _installers():
        print("Installing Chromium ...", file=sys.stderr, flush=True)
        if all(subprocess.call(command) == 0 for command in commands) and (found := _find()):
            return found
    return None


def _installers() -> list[list[list[str]]]:
    playwright = [[str(PYTHON), "-m", "playwright", "install", "chromium"]]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        install = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq", "chromium"]
        return [[["apt-get", "update", "-qq"], install], playwright]
    return [playwright]


def _find() -> "str | None":
    for name in _NAMES:
        # Ubuntu's chromium-browser can be a stub that only says to install the snap.
        if (path := shutil.which(name)) and subprocess.run([path, "--version"], capture_output=True).returncode == 0:
            return path
    path = subprocess.run([PYTHON, "-c", _ASK_PLAYWRIGHT], capture_output=True, text=True).stdout.strip()
    return path if Path(path).is_file() else None
