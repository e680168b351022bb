"""The two names that the rules of release 0.2 import. `hstobit.earlier_folders` explains them."""

import sys
from typing import Any

from hstobit.earlier_folders import adopt_folder


def checked_config(*arguments: Any, **keywords: Any) -> None:
    """Hand the calling Snakefile over to the installed rules, which check the config."""
    callers_globals = sys._getframe(1).f_globals
    adopt_folder(callers_globals)


def replacement_notice(*arguments: Any) -> None:
    """Do nothing, because the installed rules give this notice."""
