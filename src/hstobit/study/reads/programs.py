"""Find the programs and the files that a command names, and give a program's state.

A stored fit is made again if a program or a file that it used has changed. A program's *state* is
the text that is stored, and compared later, to tell whether it has.

What another program opens cannot be watched, so the words of its command are the only evidence.
serve.R splits commands by the same rules.
"""

import os
import re
import shutil
import sys
from pathlib import Path

from hstobit.core.source import file_digest
from hstobit.study.reads.places import is_of_system

INSTALLED = "installed"  # the state of a program whose content does not count
SHELLS = ("sh", "bash", "dash", "ksh", "zsh")

SEPARATORS = re.compile(r"""[\s=,;|&<>()'"`@]+""")
QUOTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")
OUTPUT_REDIRECTION = re.compile(r""">+\s*('[^']*'|"[^"]*"|[^\s;|&()]+)""")
# The first word of each command in a line for the shell, after any settings such as `SEED=1`.
# A number is no program, though it may follow a bracket in code that the line quotes.
FIRST_WORD = re.compile(r"""(?:^|[;|&(`\n])\s*(?:\w+=\S*\s+)*['"]?(?![-\d])([^\s;|&<>()'"`]+)""")
NEW_FOLDER = re.compile(r"""\bcd\s+('[^']*'|"[^"]*"|[^\s;|&()]+)""")
BARE_NAME = re.compile(r"[A-Za-z_][\w.+-]*")  # such a word may be a program on the PATH


def split_words(text: str) -> set[str]:
    """Return each part of an argument or a command that may be a path.

    Those are the whole text, what follows its first `=`, whatever it quotes, and its words.
    """
    words = {text, text.partition("=")[2], *text.split(), *SEPARATORS.split(text)}
    for in_single_quotes, in_double_quotes in QUOTED.findall(text):
        words.add(in_single_quotes or in_double_quotes)
    return words - {""}


def drop_outputs(line: str) -> str:
    """Return a line for the shell without the files to which it sends its output."""
    return OUTPUT_REDIRECTION.sub(" ", line)


def list_first_words(line: str) -> list[str]:
    """Return the programs that a line for the shell starts."""
    return FIRST_WORD.findall(line)


def list_folders(line: str, start: str) -> list[str]:
    """Return the folder in which a line for the shell starts, and each that it changes to."""
    folders = [start]
    for word in NEW_FOLDER.findall(line):
        folders.append(os.path.join(folders[-1], word.strip("'\"")))
    return folders


def find_program(name: str) -> Path | None:
    """Return the file that would be run under that name or path, or None if there is none."""
    found = shutil.which(name)
    return Path(os.path.abspath(found)) if found else None


def program_state(name: str) -> str | None:
    """Return a digest of the program with that name or path, or None if it cannot be run.

    Python, R and the system's programs count only by being there. Their files differ from node to
    node, and the versions of the first two are recorded in other ways.
    """
    path = find_program(name)
    if path is None:
        return None
    is_interpreter = path.stem == "Rscript" or path.samefile(sys.executable)
    if is_interpreter or is_of_system(path):
        return INSTALLED
    try:
        return file_digest(path)[:16]
    except OSError:  # it may be run, but not read
        return INSTALLED
