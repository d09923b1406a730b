"""The starter's first report, with every cache empty, against importing the large libraries.

To time another checkout on the same machine, put its folder on PYTHONPATH.
"""

import tempfile
from pathlib import Path
from statistics import median

from _timing import hcrkit, python, report, verdict

IMPORTS = "import numpy, pandas, scipy.stats, xarray, matplotlib.pyplot, numba"
TURNS = 3


def main() -> None:
    imports = []
    reports = []
    for _ in range(TURNS):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            hcrkit(folder, "init", "stock")
            reports.append(report(folder, folder / "stock" / "stock.yml"))
            # After the report, so that this does not pay for Matplotlib's list of fonts.
            imports += [python(folder, "-c", IMPORTS) for _ in range(3)]
    timed = {"The imports": imports, "The first report": reports}
    seconds = {what: median(cost.seconds for cost in costs) for what, costs in timed.items()}
    for what, costs in timed.items():
        print(f"{what:<18}{seconds[what]:6.1f} s{median(c.cpu for c in costs):6.1f} s of CPU")
    ratio = seconds["The first report"] / seconds["The imports"]
    verdict("The first report, over the imports", ratio, 7)


if __name__ == "__main__":
    main()
