import sys

from validation.harness import ROOT
from validation.runner import main

if __name__ == "__main__":
    sys.exit(main("benchmarks", ROOT / "docs/performance.md"))
