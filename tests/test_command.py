import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from synthetic import shansep_site

import bayesgeo as bg
from bayesgeo.plots import style

ROOT = Path(__file__).parents[1]


@pytest.fixture
def site(tmp_path):
    shansep_site(site="=A1").to_csv(tmp_path / "site.csv", index=False)
    return tmp_path / "site.csv"


def test_calibrate_then_predict(run, site, tmp_path):
    result = run("calibrate", "su-shansep", site, "--out", tmp_path / "out")
    assert "Prior: world" in result.stdout
    assert "Rows used: 12" in result.stdout
    assert (tmp_path / "out" / "calibration.png").read_bytes().startswith(b"\x89PNG")
    bands = pd.read_csv(tmp_path / "out" / "bands.csv")
    assert set(bands["site"]) == {"'=A1"}
    predicted = json.loads(run("predict", tmp_path / "out" / "fit.nc", site, "--json").stdout)
    assert [row["su_p05"] for row in predicted["bands"]] == pytest.approx(bands["su_p05"].tolist())
    assert json.loads(run("calibrate", "su-shansep", site, "--json").stdout)["rows_used"] == 12


def test_options_that_a_saved_fit_cannot_take_are_named(run, site, tmp_path):
    bg.calibrate("su-shansep", bg.read(site)).save(tmp_path / "fit.nc")
    assert "do nothing" in run("design", tmp_path / "fit.nc", site, "--prior", "literature").stderr
    assert "do nothing" not in run("design", tmp_path / "fit.nc", site).stderr


@pytest.mark.slow
def test_a_reading_does_not_depend_on_the_order_of_a_set(tmp_path):
    """Each specimen has a water content and a density, and the second's keep a row of their own."""
    groups = {
        "TRIT": "TRIT_IMC,TRIT_BDEN,TRIT_CU\nDATA,BH1,4,48,1.75,40",
        "LDEN": "LDEN_MC,LDEN_BDEN\nDATA,BH1,4,45,1.8",
    }
    (tmp_path / "site.ags").write_text("".join(f"GROUP,{k}\nHEADING,LOCA_ID,SAMP_TOP,{x}\n" for k, x in groups.items()))
    command = [sys.executable, "-m", "bayesgeo", "inspect", tmp_path / "site.ags", "--out", tmp_path]
    for seed in "012":
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
        table = pd.read_csv(tmp_path / "tidy.csv")
        assert table[["w", "unit_weight", "line"]].to_numpy().tolist() == [[48, 17.1675, 3], [45, 17.658, 6]]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("su-shansap", "su\n1\n", "Did you mean su-shansep"),
        ("su-shansep", "su,ocr\n20,2\n", "needs sigma_v_eff"),
        ("su-shansep", "su,ocr,sigma_v_eff\nsoft,2,50\n", "row 2"),
        ("su-shansep", "", "is empty"),
        ("su-shansep", None, "cannot be read"),
    ],
)
def test_bad_input_is_one_message(run, tmp_path, name, content, message):
    if content is not None:
        (tmp_path / "bad.csv").write_text(content)
    result = run("calibrate", name, tmp_path / "bad.csv")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_a_file_of_headers_alone_gives_the_prior(run, tmp_path):
    (tmp_path / "site.csv").write_text("su,ocr,sigma_v_eff\n")
    result = run("calibrate", "su-shansep", tmp_path / "site.csv", "--out", tmp_path)
    assert result.exit_code == 0
    assert "prior alone" in result.stderr


def test_a_failed_write_leaves_the_earlier_output(run, site, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    out = tmp_path / "out"
    run("calibrate", "su-shansep", site, "--out", out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    monkeypatch.setattr(style, "save", full)
    result = run("calibrate", "su-depth", site, "--out", out)
    assert result.exit_code == 2
    assert "No space left" in result.stderr
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_list_show_and_inspect(run, site, tmp_path):
    fed = {row["id"] for row in json.loads(run("list", site, "--property", "strength", "--json").stdout)}
    assert {"su-shansep", "su-mesri", "su-depth"} <= fed
    assert "su-cone-factor" not in fed
    value = json.loads(run("show", "su-shansep", "ocr=2", "sigma_v_eff=100", "--json").stdout)["value"]
    assert value["p05"] < value["published"] == pytest.approx(40.045, rel=1e-4)
    assert "su-shansep" in run("inspect", site, "--out", tmp_path / "tidy.csv").stdout
    assert bg.read(tmp_path / "tidy.csv")["su"].tolist() == pytest.approx(bg.read(site)["su"].tolist())
    assert run("inspect", site, "--out", site).exit_code == 2


@pytest.mark.slow
def test_demo_from_a_wheel_built_from_the_sdist(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"bayesgeo"}
        assert {"bayesgeo/app/static/app.js", "bayesgeo/app/templates/page.html.j2"} <= set(wheel.namelist())
        wheel.extractall(tmp_path / "installed")
    # The working folder comes first on the path, so this runs the wheel's own files.
    command = [sys.executable, "-m", "bayesgeo", "demo", "--out", tmp_path / "demo"]
    printed = subprocess.run(command, cwd=tmp_path / "installed", check=True, capture_output=True, text=True).stdout
    # The table's geometric mean is 7,049, against the published 15,000.
    assert float(printed.split(" times as stiff")[0].split()[-1]) == pytest.approx(0.47, abs=0.07)
    assert (tmp_path / "demo" / "report" / "report.html").exists()
