"""Run lint, types and all tests; arguments go to pytest. Sets up all that it needs."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import chromium
import environment

# Done once beforehand, since each of pytest's processes would otherwise compile every kernel for itself.
_COMPILE = """
import evaclab as ev
for model in [*(each() for each in ev.models.MODELS.values()), ev.FloorField(neighbourhood="moore")][{}::2]:
    ev.run(model, max_steps=1)
"""
_CHECKS = {
    "kernels, first half": ["python", "-c", _COMPILE.format(0)],
    "mypy": ["mypy"],
    "kernels, second half": ["python", "-c", _COMPILE.format(1)],
    "ruff check": ["ruff", "check"],
    "ruff format": ["ruff", "format", "--check"],
    "imports": ["lint-imports", "--no-logo"],
}


def main() -> None:
    environment.prepare("dev")
    if browser := chromium.find_or_install():
        os.environ["EVACLAB_CHROMIUM"] = browser
    elif os.environ.get("CI"):
        sys.exit(chromium.ADVICE)
    else:
        print(chromium.ADVICE, "The browser tests will be skipped.", file=sys.stderr)
    print("Checking types, style and imports, and compiling the kernels ...", flush=True)
    failed = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, done in zip(_CHECKS, pool.map(lambda check: _call(check, quiet=True), _CHECKS.values()), strict=True):
            print(f"{name}: FAILED\n{done.stdout}{done.stderr}" if done.returncode else f"{name}: ok", flush=True)
            failed += [name] * bool(done.returncode)
    if _call(["pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadgroup", *sys.argv[1:]]).returncode:
        failed.append("pytest")
    if failed:
        sys.exit(f"Failed: {'; '.join(failed)}")


def _call(command: list[str], *, quiet: bool = False) -> "subprocess.CompletedProcess[str]":
    program = environment.PYTHON.with_name(command[0])
    return subprocess.run([program, *command[1:]], cwd=environment.ROOT, capture_output=quiet, text=True)


if __name__ == "__main__":
    main()
