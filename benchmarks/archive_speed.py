"""How long does `bayesgeo learn` take, and how much memory, on DATA's ags and more-ags, and on ten times as many?

The larger archive is ten copies of the smaller. So that they all count, the copies are neither recognised nor
taken as one site.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

from report_speed import IMPORTS, cost

COPIES_COUNT = """
import sys
from bayesgeo.archive import repeats
from bayesgeo.cli import main
repeats.each_once = lambda read, seen: list(read)
repeats.by_site = lambda used: [[each] for each in used]
main(sys.argv[1:])
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    data = parser.parse_args().data
    files, first = [path for name in ("ags", "more-ags") for path in sorted(data.glob(f"**/{name}/*.ags"))], None
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as name:
            (folder := Path(name, "archive")).mkdir()
            for path in files:
                for copy in range(copies):
                    shutil.copy(path, folder / f"{copy}-{path.name}")
            imports, start = cost(*IMPORTS)[0], time.perf_counter()
            seconds, memory = cost("-c", COPIES_COUNT, "learn", folder, "--out", Path(name, "priors.json"))
            first = first or seconds
            print(
                f"{copies * len(files)} files: {seconds:.0f} s of the processor, {time.perf_counter() - start:.0f} s "
                f"on the clock, {seconds / imports:.0f} times the imports, {seconds / first:.1f} times the first, "
                f"{memory:.2f} GiB",
                flush=True,
            )


if __name__ == "__main__":
    main()
