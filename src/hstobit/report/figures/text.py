"""Break a figure's text into lines. What is returned is ready to draw, with its dollars escaped."""

import textwrap

from hstobit.style import escape_dollars

LINE_HEIGHT = 0.14  # inches, of a line of a title or a label
LONGEST_UNBROKEN_WORD = 20  # characters
NO_BREAK_SPACE = "\xa0"


def wrap(text: str, line_length: int) -> str:
    """Break a text into lines of that many characters, or of its longest word if that is longer.

    A line breaks beside an equals sign only if it must.
    """
    line_length = max(line_length, min(_longest_word(text), LONGEST_UNBROKEN_WORD), 1)
    protected = text.replace(" = ", f"{NO_BREAK_SPACE}={NO_BREAK_SPACE}")
    if _longest_word(protected) <= line_length:
        text = protected
    return escape_dollars(textwrap.fill(text, line_length).replace(NO_BREAK_SPACE, " "))


def wrap_settings(text: str, line_length: int) -> str:
    """Break a list such as "n = 100, ρ = 0.5" as `wrap` does, but between its items if it can."""
    first, *others = text.split(", ")
    lines = [first]
    for item in others:
        if len(f"{lines[-1]}, {item},") <= line_length:
            lines[-1] += f", {item}"
        else:
            lines[-1] += ","
            lines.append(item)
    return "\n".join(wrap(line, line_length) for line in lines)


def wrap_within(text: str, line_length: int, most_lines: int) -> str:
    """Break a text as `wrap` does, but lengthen its lines until there are at most that many."""
    while count_lines(wrap(text, line_length)) > max(most_lines, 1):
        line_length += 1
    return wrap(text, line_length)


def count_lines(*texts: str) -> int:
    """Return the most lines that any of the texts has."""
    return max((text.count("\n") + 1 for text in texts), default=1)


def longest_line(*texts: str) -> int:
    """Return the most characters that any line of the texts has."""
    return max((len(line) for text in texts for line in text.split("\n")), default=0)


def _longest_word(text: str) -> int:
    return max(len(word) for word in text.split(" "))
