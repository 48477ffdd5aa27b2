"""How long does a report take, and how much memory? Each job is a process of its own; it needs Linux or macOS.

The AGS files are those in DATA's folder ags. The time is the processor's, over that of importing four libraries just
before and after. The large sites are synthetic.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from speed import cone_folder

IMPORTS = ("-c", "import pandas, xarray, scipy.stats, matplotlib.pyplot")


def cost(*words):
    """Seconds of the processor, and GiB at the peak; None if it fails."""
    process = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    return (
        None
        if status
        else (used.ru_utime + used.ru_stime, used.ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20))
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    files = sorted(parser.parse_args().data.glob("**/ags/*.ags"))
    with tempfile.TemporaryDirectory() as name:
        folder, before = Path(name), cost(*IMPORTS)[0]
        for path in files:
            found, after = cost("-m", "bayesgeo", "report", path, "--out", folder / path.stem), cost(*IMPORTS)[0]
            said = (
                f"{2 * found[0] / (before + after):.1f} times the imports ({found[0]:.1f} s)" if found else "no report"
            )
            print(f"{path.name}: {said}", flush=True)
            before = after
        for soundings in (10, 100):
            site = [
                cone_folder(folder / f"cones{soundings}", "csv", soundings),
                "--water-table",
                1,
                "--unit-weight",
                17,
            ]
            for command in (["report"], ["design", "su-cone-factor"]):
                seconds, memory = cost("-m", "bayesgeo", *command, *site, "--out", folder / command[0])
                said = f"{seconds / before:.1f} times the imports ({seconds:.0f} s), {memory:.2f} GiB"
                print(f"{command[0]} on {soundings} soundings of 2,000 readings: {said}", flush=True)


if __name__ == "__main__":
    main()
