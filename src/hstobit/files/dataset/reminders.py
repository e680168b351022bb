"""Tell the user which of a fit's options were applied to a file, and which were not.

`fitted` holds the options with which the fit read its own file, and `options` those with which this
file is read. `given` holds the ones that the user gave to this command, which need no reminder.
"""

import shlex

from hstobit.errors import InputError
from hstobit.files.dataset.selection import find_other_rows
from hstobit.files.options import ReadOptions, Settings
from hstobit.files.table import Table, fold, quote_list_item

OPTIONS_OF_THE_FILE = (
    "encoding",
    "delimiter",
    "sheet",
    "skip_rows",
    "where",
    "missing",
    "not_missing",
    "decimal",
    "date_order",
)


def describe_fitted_rows(fitted: ReadOptions, options: ReadOptions, given: Settings) -> list[str]:
    """Return a note of the fit's options that were applied to its own rows, if it has any."""
    applied = _find_applied(fitted, options, given)
    if not applied:
        return []
    return [f"The file has the fitted rows, so it is read with the fit's {_spell_flags(applied)}"]


def describe_new_file(
    table: Table, fitted: ReadOptions, options: ReadOptions, given: Settings
) -> list[str]:
    """Return notes of the fit's options that a new file took over, and of those that it did not."""
    notes = []
    applied = _find_applied(fitted, options, given)
    if applied:
        names = ",".join(applied).replace("_", "-")
        notes.append(
            f"The file is read with the fit's {_spell_flags(applied)}; "
            f"to do without, give --forget {names}"
        )
    if fitted.skip_rows is not None and "skip_rows" not in given:
        notes.append(
            "This is not the fitted file, so the fit's --skip-rows is not applied. If it should "
            f"be, give {_spell_flags({'skip_rows': fitted.skip_rows})}"
        )
    for name, values in fitted.row_filters().items():
        if "where" not in given and not table.has_column(name):
            notes.append(
                f"The file has no column {name!r}, so every row is taken to pass the fit's "
                f"{_spell_flags({'where': {name: values}})}"
            )
    is_limit_column_idle = not options.response_columns() and "limit_column" not in given
    if fitted.limit_column and is_limit_column_idle and table.has_column(fitted.limit_column):
        notes.append(
            "For each row's own limit, as in the fit, give "
            f"--limit-column {shlex.quote(fitted.limit_column)}"
        )
    return notes


def warn_of_other_rows(
    table: Table, fitted: ReadOptions, options: ReadOptions, given: Settings
) -> list[str]:
    """Warn of rows that the fit's --where would not keep, unless the user chose on that column."""
    if "where" in given and not given["where"]:  # the user asked for every row
        return []
    chosen = set(map(fold, options.row_filters()))
    warnings = []
    for name, values in fitted.row_filters().items():
        if fold(name) in chosen or not table.has_column(name):
            continue
        n_other = find_other_rows(table, name, values).sum()
        if n_other:
            warnings.append(
                f"{n_other} of {len(table.row_numbers)} rows differ in {name!r} from those that "
                "were fitted, so the fit may not suit them. To leave them out, give "
                f"{_spell_flags({'where': {name: values}})}"
            )
    return warnings


def add_reminder(error: InputError, fitted: ReadOptions, given: Settings) -> InputError:
    """Return the error with the fit's options appended, since one may be its cause or its mend."""
    flags = _spell_flags(_find_applied(fitted, fitted, given))
    if not flags:
        return error
    return InputError(
        f"{error}\nThe fit's own file was read with {flags}\n"
        "Give such a flag again to apply or change it, or name it in --forget to do without."
    )


def _find_applied(fitted: ReadOptions, options: ReadOptions, given: Settings) -> Settings:
    """Return the options of the file that were stated for the fit, and are in force unasked."""
    applied = {}
    for name in OPTIONS_OF_THE_FILE:
        stated = getattr(fitted, name)
        in_force = getattr(options, name)
        is_another_form = name in ("encoding", "delimiter") and in_force != stated
        if stated and in_force and name not in given and not is_another_form:
            applied[name] = in_force
    return applied


def _spell_flags(settings: Settings) -> str:
    """Return the flags that give those options, ready to be pasted."""
    flags = []
    for name, value in settings.items():
        flag = "--" + name.replace("_", "-")
        if name == "where":
            for column, kept in ReadOptions(where=value).row_filters().items():
                flags += [f"{flag} {shlex.quote(f'{column}={text}')}" for text in kept]
        elif isinstance(value, list):
            flags.append(f"{flag} {','.join(quote_list_item(str(item)) for item in value)}")
        else:
            flags.append(f"{flag} {shlex.quote(str(value))}")
    return " ".join(flags)
