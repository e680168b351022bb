"""Describe the software and the machine that a process runs on.

Each stored fit records this, since it may explain why a refit differs in its last digits or time.
"""

import contextlib
import functools
import os
import platform
import re
from importlib import metadata
from pathlib import Path

NUMERICAL_PACKAGES = ("hstobit", "numpy", "scipy", "numba", "llvmlite")


def processor() -> str:
    """Return the processor's name, with its family and model numbers where Linux gives them.

    The numbers matter because virtual machines give one name to generations of processors that
    round differently.
    """
    with contextlib.suppress(OSError, KeyError):
        first_core = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
        facts = dict(re.findall(r"^(.+?)\s*: (.*)", first_core, re.MULTILINE))
        return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
    return platform.processor() or platform.machine()


def hardware() -> str:
    """Return one line that names the processor, its number of cores and the operating system."""
    return f"{processor()}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"


@functools.cache
def versions(packages: tuple[str, ...] = NUMERICAL_PACKAGES) -> dict[str, str]:
    """Return the versions of Python and of the installed `packages`, by name."""
    installed = {name: metadata.version(name) for name in packages}
    return {"python": platform.python_version()} | installed


def environment(r_version: str | None = None) -> dict[str, str]:
    """Return what a fit's last digits and its time may depend on: the machine and the versions.

    `r_version` is given for a method that is written in R.
    """
    facts = {"processor": processor(), "system": f"{platform.system()} {platform.machine()}"}
    facts |= versions()
    if r_version:
        facts["R"] = r_version
    return facts
