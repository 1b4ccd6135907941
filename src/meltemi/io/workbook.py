"""Spreadsheets (xlsx, xlsb, xls, ods) as text, so that the one table reader takes them."""

import subprocess
import sys

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_VALUES, require_within
from meltemi.io import workbook_reader

# A full sheet takes some 30 bytes of memory for each byte of its file.
_BASE_MEMORY, _MEMORY_PER_BYTE = 2**30, 200
_REMEDY = "Delete any stray cells far from the table, or save the table as CSV."


def workbook_sheets(content: bytes, path: PathLike) -> list[str]:
    """Each visible sheet that holds anything, with a line for each row and tabs between the cells."""
    memory = _BASE_MEMORY + _MEMORY_PER_BYTE * len(content)
    command = [sys.executable, "-P", workbook_reader.__file__, str(MAX_VALUES), str(memory)]
    done = subprocess.run(command, input=content, capture_output=True, check=False)
    text = done.stdout.decode()
    with located(path):
        if done.returncode == workbook_reader.TOO_LARGE:
            require_within(int(text), MAX_VALUES, "cells, empty ones included,", _REMEDY)
        if done.returncode == workbook_reader.UNREADABLE:
            raise InputError(f"cannot be read as a workbook ({text[:200]}). Save the table as CSV.")
        if done.returncode:
            raise InputError(f"the workbook is damaged, or spans far more cells than it fills. {_REMEDY}")
        if not (sheets := [sheet for sheet in text.split("\0") if sheet.strip()]):
            raise InputError("the workbook is empty. Export it again.")
    return sheets
