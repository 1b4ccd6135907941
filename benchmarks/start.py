"""Starting the program.

Seconds from the start of a new process to its end, the best of five.
"""

import subprocess
import sys

from benchmarks.timing import best_time
from validation.harness import Row

NEEDS_DATA = False


def run():
    def seconds(*arguments):
        return best_time(lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), 5)

    return [
        Row("`meltemi --help`", seconds("-m", "meltemi", "--help"), ".2f", at_most=0.5),
        Row("`meltemi run --help`", seconds("-m", "meltemi", "run", "--help"), ".2f", at_most=0.5),
        Row("Python alone", seconds("-c", ""), ".2f"),
    ]
