"""What the rules in a folder from hstobit 0.2 call first. It hands the folder to the installed workflow.

Those rules also import `errors.InputError`, and `merged`, `read_files` and `typed` from `study.spec.reading`.
"""

import sys
from typing import Any

from hstobit.models import resolve


def checked_config(*_: Any, **__: Any) -> None:
    resolve("hstobit.workflow.earlier:adopt")(sys._getframe(1).f_globals)


def replacement_notice(*_: Any) -> None:
    """The installed workflow gives it."""
