"""On real sites, how often is the characteristic mean above the measured mean of the tests that were not seen?"""

import pandas as pd
import score
from folds import arguments, folds

import bayesgeo as bg
from bayesgeo.soil.thinning import thicknesses


def main() -> None:
    options, records = arguments(__doc__), []
    for population, table in folds(options, "su-ocr", "su-shansep"):
        for site, rows in table.groupby("site"):
            for scheme, given in score.episodes(rows):
                unseen = rows[~given]
                value = bg.calibrate("su-shansep", rows[given], population).predict(unseen).characteristic()
                plain, weighted = unseen["su"].mean(), unseen["su"] @ thicknesses(unseen["depth"].to_numpy())
                records.append((scheme, site, value > plain, value / plain, value > weighted, value / weighted))
    names = ["above the mean", "share of it", "above the mean by thickness", "share of that"]
    by_site = pd.DataFrame(records, columns=["scheme", "site", *names]).groupby(["scheme", "site"]).mean()
    print(by_site.groupby("scheme").mean().round(3).to_string())


if __name__ == "__main__":
    main()
