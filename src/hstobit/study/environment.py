"""The software and the machine that a process runs on."""

import contextlib
import functools
import os
import platform
import re
from importlib import metadata
from pathlib import Path

NUMERICAL_PACKAGES = ("hstobit", "numpy", "scipy", "numba", "llvmlite")


def processor() -> str:
    """With its model's number, since virtual machines give one name to generations that round differently."""
    with contextlib.suppress(OSError, KeyError):
        first = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
        facts = dict(re.findall(r"^(.+?)\s*: (.*)", first, re.M))
        return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
    return platform.processor() or platform.machine()


def hardware() -> str:
    return f"{processor()}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"


@functools.cache
def versions(packages: tuple[str, ...] = NUMERICAL_PACKAGES) -> dict[str, str]:
    return {"python": platform.python_version()} | {
        name: metadata.version(name) for name in packages
    }


def environment(r_version: str | None = None) -> dict[str, str]:
    """What a fit's last digits, and its time, may depend on."""
    machine = {"processor": processor(), "system": f"{platform.system()} {platform.machine()}"}
    return machine | versions() | ({"R": r_version} if r_version else {})
