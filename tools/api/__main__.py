"""Write docs/api.md and tests/api/snapshot.json. A break is refused, unless ``--accept-breaks`` is given."""

import argparse
import sys
import tempfile
from pathlib import Path

from meltemi.core.files import write_text
from tools.api import reference, snapshot
from tools.api.sample_runs import sample_results


def main():
    parser = argparse.ArgumentParser(prog="python -m tools.api", description=__doc__)
    parser.add_argument("--accept-breaks", action="store_true", help="only for what has not been released")
    accept = parser.parse_args().accept_breaks
    with tempfile.TemporaryDirectory() as folder:
        results = sample_results(Path(folder))
    new = {
        "python": snapshot.python_promises(),
        "commands": snapshot.command_promises(),
        "files": snapshot.file_promises(),
        "json": snapshot.json_promises(results),
    }
    changes = [snapshot.compare(promises, new[kind]) for kind, promises in snapshot.stored().items()]
    breaks, additions = ([line for change in changes for line in change[side]] for side in (0, 1))
    print(*(f"Added: {line}" for line in additions), *(f"BREAK: {line}" for line in breaks), sep="\n")
    if breaks and not accept:
        return "Nothing was written. Undo the breaks, or give --accept-breaks if none of it has been released."
    write_text(snapshot.SNAPSHOT, snapshot.as_text(new))
    write_text(reference.PAGE, reference.render())
    return 0


if __name__ == "__main__":
    sys.exit(main())
