"""A program that turns the workbook on its standard input into text, with a zero byte after each sheet.

It runs in a process of its own, because the library lays a sheet out whole before it tells its size, and ends the
process where memory runs out. It imports nothing of meltemi, so that it starts at once.
"""

import datetime
import io
import sys
from contextlib import suppress

TOO_LARGE, UNREADABLE = 3, 4


def main(most_values: int, most_memory: int) -> int:
    """Write the sheets, or else the count that is too large or the library's error. Returns the exit status."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower cap stands
            resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    texts, values = [], 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for name in [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]:
            sheet = book.get_sheet_by_name(name)
            values += (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
            if values > most_values:
                print(values)
                return TOO_LARGE
            texts.append("\n".join("\t".join(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)))
    except CalamineError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        return UNREADABLE
    for text in texts:
        sys.stdout.buffer.write(text.replace("\0", "").encode(errors="replace") + b"\0")
    return 0


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        # A fourth decimal keeps 1.234 from being taken for a thousand.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime.datetime):
        # Stamps are stored as fractions of a day, and come back a few milliseconds off.
        rounded = cell + datetime.timedelta(milliseconds=5)
        return rounded.isoformat(" ", "milliseconds")[:-1].removesuffix(".00")
    if isinstance(cell, str):
        text = " ".join(cell.split())
        return '"' + text.replace('"', '""') + '"' if '"' in text else text
    return str(cell)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
