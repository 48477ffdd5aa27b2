"""How the time and memory of reading grow with a delivery, and how long a refusal takes. All data are synthetic."""

import contextlib
import tempfile
import warnings
import zipfile
from functools import partial
from pathlib import Path

from speed import peak, seconds

import bayesgeo as bg


def ags(title, **groups):
    """Each group is its headings and its rows."""
    lines = []
    for name, (headings, rows) in {"PROJ": (["PROJ_NAME"], [[title]]), **groups}.items():
        lines += [["GROUP", name], ["HEADING", *headings], *(["DATA", *row] for row in rows)]
    return "\n".join(",".join(f'"{cell}"' for cell in line) for line in lines)


def field(title, numbers, name="BH{}"):
    """Holes 30 m apart, each with ten strata, a shear box and twenty readings of the water."""
    holes = {name.format(k): 500_000 + 30 * k for k in numbers}
    strata = [(hole, z, z + 1, f"Firm CLAY {z} (ALLUVIUM)", "Q") for hole in holes for z in range(10)]
    water = [(hole, 9, f"2020-01-{day:02}", "WDEP", 2 + day / 100, "m") for hole in holes for day in range(1, 21)]
    return ags(
        title,
        LOCA=(["LOCA_ID", "LOCA_NATE", "LOCA_NATN"], [(hole, east, 180_000) for hole, east in holes.items()]),
        GEOL=(["LOCA_ID", "GEOL_TOP", "GEOL_BASE", "GEOL_DESC", "GEOL_GEOL"], strata),
        SHBG=(["LOCA_ID", "SAMP_TOP", "SHBG_PCOH", "SHBG_PHI"], [(hole, 3, 5, 28) for hole in holes]),
        MOND=(["LOCA_ID", "MONG_DIS", "MOND_DTIM", "MOND_TYPE", "MOND_RDNG", "MOND_UNIT"], water),
    )


def two_titles(size):
    tests = [(f"BH{k}", z, 40 + z) for k in range(5 * size) for z in (2, 5, 8)]
    laboratory = ags("Testing", TRIT=(["LOCA_ID", "SAMP_TOP", "TRIT_CU"], tests))
    return {"field.ags": field("Quay", range(5 * size)), "laboratory.ags": laboratory}


def a_title_for_each_hole(size):
    return {f"{k}.ags": field(f"Hole {k}", [k]) for k in range(size)}


def sites_that_all_have_bh1(size):
    return {f"{k}.ags": field(f"Site {k}", [100 * k], "BH1") for k in range(size)}


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def refuse(path):
    with contextlib.suppress(bg.InputError):
        bg.read(path)
        raise AssertionError(f"{path.name} was read")


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for make in (two_titles, a_title_for_each_hole, sites_that_all_have_bh1):
            jobs = [partial(bg.read, zipped(folder / f"{size}.zip", make(size))) for size in (40, 400)]
            (small, large), memory = (seconds(job, 2) for job in jobs), peak(jobs[1]) / peak(jobs[0])
            print(f"{make.__name__}: {large:.1f} s; over a tenth: {large / small:.1f} in time, {memory:.1f} in memory")
        refused = {
            "report.pdf": "%PDF-1.7\n" + "x" * 10**7,
            "other.xml": "<root " + 'a="b" ' * 10**4 + ">" + "<item>1 2 3</item>\n" * 10**5 + "</root>",
            "diggs.xml": '<?xml version="1.0"?><Diggs>' + "<item>1</item>\n" * 10**6 + "</Diggs>",
            "prose.txt": "The clay, which was soft, lay under 2 m of fill; it was grey.\n" * 10**5,
            "one-line.txt": "word, " * 10**6,
            "zeros.ags": field("Quay", range(2000)).replace("BH77", "\0" * 512),
        }
        for file, text in refused.items():
            (folder / file).write_text(text)
            print(f"refusing {file}, of {len(text) / 1e6:.1f} MB: {seconds(partial(refuse, folder / file), 2):.2f} s")


if __name__ == "__main__":
    main()
