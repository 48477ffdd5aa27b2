"""Learning from an archive. All investigations here are synthetic."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from archive.jobs import BETWEEN, CC, PER_BLOW, WITHIN, folder, job, logged, table
from hypothesis import given
from hypothesis import strategies as st
from synthetic import oedometer_site, said, width

import bayesgeo as bg
from bayesgeo import progress
from bayesgeo.archive import reading
from bayesgeo.archive.showing import strength_by_words
from bayesgeo.curves import prior as curve
from bayesgeo.joint import prior as joint
from bayesgeo.model.recognition import digests_by_hole
from bayesgeo.routes.priors import by_id
from bayesgeo.strength import prior as field

pytestmark = pytest.mark.slow
FIXTURES = Path(__file__).parents[1] / "fixtures"
ROW = {"w": 60, "depth": 5}


def cc(prior, **row):
    """The 5%, 50% and 95% values over Koppula's."""
    row = ROW | row
    return bg.calibrate("cc-koppula", prior=prior).predict(**row).quantile().to_numpy()[0] / (0.01 * row["w"])


def kinds(result):
    return {note.kind for note in result.notes}


@pytest.fixture(scope="module")
def ours():
    return bg.learn(table(range(16), ("w", "cc", "spt_n", "su", "test")), name="ours")


def test_it_finds_the_regions_clay_and_its_band_holds(ours):
    low, median, high = cc(ours)
    truth = CC * np.exp(1.645 * np.hypot(BETWEEN, WITHIN) * np.array([-1, 1]))
    # Sixteen sites give the level to about 3%, and the shipped priors keep a small say.
    assert median == pytest.approx(CC, rel=0.08)
    assert 0.75 * truth[0] < low < truth[0] and truth[1] < high < truth[1] / 0.75
    su = bg.calibrate("su-spt-stroud", prior=ours).predict(spt_n=5, **ROW).quantile(0.5).iloc[0, 0]
    assert su == pytest.approx(5 * PER_BLOW, rel=0.1)
    row = ours.table.loc["cc-koppula"]
    assert (ours.projects, row["projects"], row["tests"]) == (16, 16, 16 * 12)
    assert row["error"] < 0.5 and max(row["under"], row["over"]) < 0.085


def test_an_archive_is_at_home_in_its_own_regions():
    rows = table(range(8))
    found = bg.learn(rows.assign(region=np.where(rows["site"] == "Client 7", "Sweden", "")), region="Denmark")
    spans = {name: np.ptp(np.log(cc(found, region=name))) for name in ("Denmark", "Sweden", "Kenya")}
    assert max(spans["Denmark"], spans["Sweden"]) < 0.95 * spans["Kenya"]


def test_one_odd_project_does_not_carry_the_prior_away():
    before, after = cc(None), cc(bg.learn(table([0], cc=0.5)))
    assert after[0] < 0.5 < before[1] < after[2]


def test_unlike_soil_falls_back_on_the_shipped_priors(ours):
    rows = pd.DataFrame({"w": [14, 15], "depth": [20, 22], "spt_n": [50, 55]})
    own, shipped = (bg.calibrate("su-spt-stroud", rows, prior).predict() for prior in (ours, None))
    assert (
        "unlike-archive" in kinds(own) and joint.JOINT not in by_id(ours, rows) and joint.JOINT in by_id(ours, job(99))
    )
    assert own.quantile(0.05).to_numpy() == pytest.approx(shipped.quantile(0.05).to_numpy(), rel=0.25)


def test_adding_later_needs_no_old_file_and_is_as_all_at_once(tmp_path):
    bg.learn(folder(tmp_path / "old", range(6)), name="ours").save(tmp_path / "ours.json")
    shutil.rmtree(tmp_path / "old")
    later = bg.learn(folder(tmp_path / "new", range(4, 12)), prior=tmp_path / "ours.json")
    assert (later.name, later.projects, later.table.loc["cc-koppula", "tests"]) == ("ours", 12, 144)
    assert sorted(later.investigations.query("not used")["name"]) == ["Client 4.csv", "Client 5.csv"]
    assert cc(later) == pytest.approx(cc(bg.learn(table(range(12)))), rel=0.06)
    again = bg.learn(tmp_path / "new", prior=later)
    assert again.projects == 12 and (cc(again) == cc(later)).all() and "repeats" in kinds(again)


def test_a_copy_an_export_and_an_interim_issue_count_once(tmp_path):
    final = job(1, holes=("A", "B", "C"))
    final.to_csv(tmp_path / "final.csv", index=False)
    final.replace({"A": "X", "B": "Y", "C": "Z"})[::-1].to_excel(tmp_path / "anonymous.xlsx", index=False)
    final.query("location != 'C'").drop(columns="cc").to_csv(tmp_path / "0 interim.csv", index=False)
    # A later job next door brings one old hole with it.
    pd.concat([final.query("location == 'A'"), job(2, holes=("D", "E"))]).to_csv(tmp_path / "next.csv", index=False)
    found = bg.learn(tmp_path)
    assert found.projects == 2 and found.table.loc["cc-koppula", "tests"] == 5 * 6
    assert found.investigations.set_index("name").loc["next.csv", "reason"].startswith("Without A, learned already")


@given(st.integers(0, 10**6), st.randoms(use_true_random=False))
def test_a_holes_digests_do_not_depend_on_the_order_of_rows_and_are_its_own(seed, random):
    own, other = job(seed), job(seed + 1)
    shuffled = own.iloc[random.sample(range(len(own)), len(own))]
    assert digests_by_hole(shuffled) == digests_by_hole(own)
    assert set(digests_by_hole(own)["BH1"]).isdisjoint(digests_by_hole(other)["BH1"])


def test_the_issue_with_more_tests_counts_and_a_small_job_is_known_after_a_revision(tmp_path):
    small = job(1).groupby("location").head(4)
    small.drop(columns=["cc", "su"]).to_csv(tmp_path / "a preliminary.csv", index=False)
    small.to_csv(tmp_path / "final.csv", index=False)
    found = bg.learn(tmp_path)
    assert found.investigations["used"].tolist() == [False, True]
    for revised in (small.assign(cc=small["cc"] + 0.01), small.assign(wl=80), job(1).groupby("location").head(5)):
        assert bg.learn(revised, prior=found).projects == 1
        assert "counted-twice" in kinds(bg.assess(revised.drop(columns="cc"), prior=found))


def test_rows_pasted_twice_count_once():
    assert bg.learn(pd.concat([table(range(2))] * 2)).table.loc["cc-koppula", "tests"] == 24


def test_a_job_that_is_filed_hole_by_hole_is_one_job(tmp_path):
    holes = [f"BH{k}" for k in range(8)]
    site = job(1, holes=holes)[["location", "depth", "w", "cc"]].assign(northing=312_000)
    site["easting"] = 450_000 + 30 * site["location"].map(holes.index)
    for name, rows in site.groupby("location"):
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
    found = bg.learn(tmp_path)
    assert found.projects == 1 and "guessed-site" in kinds(found)
    assert cc(found) == pytest.approx(cc(bg.learn(site)), rel=0.03)
    job(2).assign(easting=460_000, northing=312_000).to_csv(tmp_path / "far.csv", index=False)
    assert bg.learn(tmp_path).projects == 2


def test_the_file_holds_no_name_and_no_test(tmp_path):
    archive = folder(tmp_path / "jobs", range(3), holes=("Quayside-1", "Quayside-2"))
    bg.learn(archive, name="ours").save(tmp_path / "ours.json")
    text = (tmp_path / "ours.json").read_text("utf-8")
    assert not any(word in text for word in ("Client", "Quayside", "jobs", ".csv"))
    profile = json.loads(text)["findings"]["cc-koppula"]["profile"]
    tests = pd.concat(job(seed) for seed in range(3))
    assert min(profile["tests"]) >= 5
    assert set(zip(profile["w"], profile["cc"], strict=True)).isdisjoint(zip(tests["w"], tests["cc"], strict=True))


def test_what_cannot_be_read_or_is_doubtful_is_listed_and_skipped(tmp_path):
    folder(tmp_path, range(2))
    (tmp_path / "report.pdf").write_bytes(b"%PDF-1.4 nothing")
    (tmp_path / "empty job").mkdir()
    (tmp_path / "dial readings.ags").write_text(logged(0, firm=4))
    job(5).drop(columns=["spt_n", "cc"]).eval("su = 21 * su").to_csv(tmp_path / "psf.csv", index=False)
    job(6).drop(columns="cc").eval("spt_n = spt_n + 8").eval("su = 25 * spt_n").assign(w=20).to_csv(tmp_path / "n.csv")
    found = bg.learn(tmp_path)
    reasons = found.investigations.query("not used").set_index("name")["reason"]
    assert sorted(reasons.index) == ["dial readings.ags", "empty job", "n.csv", "psf.csv", "report.pdf"]
    assert "words of its logs" in reasons["dial readings.ags"] and "usual for such a clay" in reasons["psf.csv"]
    assert found.projects == 2 and said(found, "Skipped psf.csv")


def test_a_project_file_says_how_its_investigation_is_read(tmp_path):
    (own := tmp_path / "job").mkdir()
    job(5).drop(columns=["spt_n", "cc"]).eval("su = su / 0.04788").to_csv(own / "lab.csv", index=False)
    (own / "project.toml").write_text('files = ["lab.csv"]\n[reading.columns]\nsu = "su:psf"\ndepth = "depth:m"\n')
    found = bg.learn(tmp_path)
    assert found.investigations["used"].all()
    assert max(found.findings["su-depth"].profile["su"]) < 8 * PER_BLOW * 1.5


def test_a_stopped_run_goes_on_and_leaves_no_test_behind(tmp_path, monkeypatch, run):
    archive, out = folder(tmp_path / "jobs", range(4)), tmp_path / "ours.json"
    whole, read, real = bg.learn(archive), [], reading.read_files

    def stop(message):
        if message.startswith("Reading 4"):
            raise KeyboardInterrupt

    with progress.watched(stop), pytest.raises(KeyboardInterrupt):
        bg.learn(archive, keep=tmp_path / ".ours-read")
    monkeypatch.setattr(reading, "read_files", lambda project, files: read.extend(files) or real(project, files))
    result = run("learn", archive, "--out", out)
    assert [Path(name).name for name in read] == ["Client 3.csv"] and "Reading 4 of 4" in result.stderr
    assert cc(out) == pytest.approx(cc(whole), rel=1e-9)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["jobs", "ours.html", "ours.json"]


def test_a_file_that_changed_is_read_again(tmp_path):
    archive = folder(tmp_path / "jobs", range(2))
    first = cc(bg.learn(archive, keep=tmp_path / "kept"))
    assert cc(bg.learn(folder(archive, range(2), cc=0.8), keep=tmp_path / "kept"))[1] < 0.7 * first[1]


def test_a_table_has_projects_and_sites_of_one_name_stay_apart(tmp_path):
    rows = table(range(6)).assign(Project=np.repeat(["P1", "P2", "P3"], 24), site=np.tile(np.repeat(["N", "S"], 12), 3))
    rows.to_csv(tmp_path / "all.csv", index=False)
    assert bg.read(tmp_path / "all.csv")["site"].unique().tolist()[:3] == ["P1: N", "P1: S", "P2: N"]
    found = bg.learn(tmp_path / "all.csv")
    assert found.investigations["name"].tolist() == ["P1", "P2", "P3"]
    assert found.table.loc["cc-koppula", ["projects", "layers", "tests"]].tolist() == [3, 6, 72]


def test_districts_are_compared(tmp_path):
    folder(tmp_path / "<b>Estuary", range(5), cc=1.8)
    folder(tmp_path / "Upland", range(5, 10), cc=0.9)
    found = bg.learn(tmp_path, by="district", name="<i>ours")
    groups = found.groups.query("correlation == 'cc-koppula'").set_index("group")
    # Five sites give a district's level to about 5%, and the two are drawn a little together.
    assert groups["bias"].to_dict() == pytest.approx({"<b>Estuary": 1.8, "Upland": 0.9}, rel=0.15)
    assert found.pairs.query("correlation == 'cc-koppula'")["different"].all()
    found.write_page(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "&lt;b&gt;Estuary" in page and "Upland differ" in page and "<b>Estuary" not in page and "<i>ours" not in page
    found.save(tmp_path / "ours.json")
    assert "Estuary" not in (tmp_path / "ours.json").read_text("utf-8")
    # Its own results are no investigations.
    assert len(bg.learn(tmp_path, by="district").investigations) == 10


def test_a_tables_column_groups_it():
    rows = pd.concat([table(range(3)).assign(Office="North"), table(range(3, 6), cc=0.9).assign(Office="South")])
    assert set(bg.learn(rows, by="office").groups["group"]) == {"North", "South"}
    with pytest.raises(bg.InputError, match="no column 'ofice'"):
        bg.learn(rows, by="ofice")


def test_the_logs_words_are_learned_and_reach_a_report(tmp_path):
    (archive := tmp_path / "jobs").mkdir()
    for seed in range(12):
        (archive / f"{seed}.ags").write_text(logged(seed, 25, "Alluvium" if seed % 2 else "Lake Clay"))
    found = bg.learn(archive, by="formation")
    assert set(found.groups["group"]) == {"Alluvium", "Lake Clay"}
    before, after = (
        strength_by_words(x) for x in (field.shipped_prior(), found.other(field.FIELD, field.field_prior_from))
    )
    # Twelve sites outweigh the start about three to one.
    assert before.loc["firm", 1] > 45 and 24 < after.loc["firm", 1] < 33
    assert found.table.loc[field.FIELD, "error"] < 0.7
    (tmp_path / "new.ags").write_text(logged(99, 25, depths=[3]).replace('"DATA","BH2","3"', '"DATA","BH1","2"'))
    shipped, own = (bg.assess(tmp_path / "new.ags", prior=x).at({"location": "BH2", "depth": 7}) for x in (None, found))
    assert abs(np.log(own["best"][0] / 25)) < abs(np.log(shipped["best"][0] / 25))


def test_the_curve_and_the_joint_ground_are_learned():
    sites = [oedometer_site(3, m=25, sigma_p=200, seed=k).assign(site=f"S{k}", w=50 + k / 10) for k in range(10)]
    found, rows = bg.learn(pd.concat(sites)), sites[0][["depth", "w"]]
    for prior, least, most in (
        (curve.shipped_prior(), 0.4, 9),
        (found.other(curve.CURVE, curve.curve_prior_from), 0, 0.25),
    ):
        ln_m = prior.expected(curve.Soil.of(prior.predictors, rows)).mean[:, 1].mean()
        assert least < abs(ln_m - np.log(25)) < most
    both = found.other(joint.JOINT, joint.joint_prior_from)
    soil = curve.Soil.of(both.predictors, rows)
    expected = both.expected(soil, soil, sites[0])[:, joint.AT["sigma_p"]]
    assert np.exp(expected.mean()) == pytest.approx(200, rel=0.25)


def test_every_job_takes_the_priors_and_their_file(ours, tmp_path, run):
    ours.save(path := tmp_path / "ours.json")
    site = job(99).assign(sigma_v_eff=lambda x: 7 * x["depth"]).drop(columns="cc")
    site.to_csv(tmp_path / "site.csv", index=False)
    for prior in (ours, path, str(path)):
        assert bg.rank("cc", site, prior).predict().quantile(0.5).mean().item() == pytest.approx(
            0.01 * CC * site["w"].mean(), rel=0.12
        )
    assert width(bg.rank("cc", site, ours).predict()).mean() < 0.7 * width(bg.rank("cc", site).predict()).mean()
    assert bg.oedometer(site, prior=path).table.equals(bg.oedometer(site, prior=ours).table)
    assert not bg.oedometer(site, prior=path).table.equals(bg.oedometer(site).table)
    regions = bg.compare("cc-koppula", prior=path)
    assert {"ours", "Japan"} <= set(regions.groups.index) and regions.prior("ours").sites == 16
    assert bg.train("cc-koppula", table(range(20, 23)), path).sites == 19
    assert "not-in-archive" in kinds(bg.calibrate("su-cone-factor", prior=path))
    bg.calibrate("su-spt-stroud", site, path).save(tmp_path / "fit.nc")
    assert bg.load(tmp_path / "fit.nc").prior.name == "ours"
    for command in (
        ["calibrate", "su-spt-stroud"],
        ["design", "su-spt-stroud"],
        ["rank", "su"],
        ["oedometer"],
        ["stiffness"],
    ):
        assert run(*command, tmp_path / "site.csv", "--prior", path).exit_code == 0, command
    assert run("compare", "cc-koppula", "--prior", path, "--out", tmp_path / "regions").exit_code == 0
    assert "ours" in run("show", "cc-koppula", "--prior", path).stdout


def test_a_report_names_the_priors_and_its_project_file_repeats_it(ours, tmp_path, run):
    job(99).drop(columns="cc").to_csv(site := tmp_path / "site.csv", index=False)
    ours.save(tmp_path / "ours.json")
    assert run("report", site, "--prior", tmp_path / "ours.json", "--out", tmp_path / "a").exit_code == 0
    assert "with the priors <b>ours</b>" in (tmp_path / "a" / "report.html").read_text("utf-8")
    assert 'prior = "../ours.json"' in (tmp_path / "a" / "project.toml").read_text("utf-8")
    first = bg.assess(site, prior=ours)
    first.write(tmp_path / "b")
    best = first.table.set_index("property")["best"]
    assert best["cc"] == pytest.approx(0.01 * CC * 60, rel=0.25) and "counted-twice" not in kinds(first)
    for name in "ab":
        assert bg.assess(tmp_path / name / "project.toml").table["best"].tolist() == pytest.approx(best.tolist())
    (tmp_path / "ours.json").unlink()
    with pytest.raises(bg.InputError, match=r"ours\.json.*is not there"):
        bg.assess(tmp_path / "a" / "project.toml")


def test_a_report_on_a_site_of_the_archive_says_that_it_counts_twice(ours):
    assert "counted-twice" in kinds(bg.assess(job(3), prior=ours))


def test_the_command_adds_to_a_file_and_never_loses_one(tmp_path, run):
    old, new, out = folder(tmp_path / "old", range(2)), folder(tmp_path / "new", [2]), tmp_path / "ours.json"
    assert json.loads(run("learn", old, "--name", "ours", "--out", out, "--json").stdout)["projects"] == 2
    refused = run("learn", new, "--out", out)
    assert refused.exit_code == 2 and "would be lost" in refused.stderr and bg.load(out).projects == 2
    assert "ours now has 3 investigations" in run("learn", new, "--prior", out).stdout and bg.load(out).projects == 3
    assert run("learn", old, "--out", old / "Client 0.csv").exit_code == 2


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"name": "world"}, "name of a shipped prior"),
        ({"name": ""}, "up to 80 characters"),
        ({"prior": FIXTURES / "population-2.json"}, "no file that `learn` wrote"),
        ({"watertable": 1}, "Did you mean water_table"),
    ],
)
def test_bad_choices(given, words):
    with pytest.raises(bg.InputError, match=words):
        bg.learn(table(range(2)), **given)


def test_an_archive_with_nothing_in_it_says_why(tmp_path):
    with pytest.raises(bg.InputError, match="is empty"):
        bg.learn(tmp_path)
    (tmp_path / "letter.txt").write_text("Dear Sir")
    with pytest.raises(bg.InputError, match=r"nothing to learn from\. letter\.txt"):
        bg.learn(tmp_path)


def test_from_the_literature_alone_is_what_train_gives():
    rows = table(range(8), ("w", "cc"))
    alone = bg.learn(rows, prior="literature")
    assert cc(alone) == pytest.approx(cc(bg.train("cc-koppula", rows)), rel=0.03)
    assert bg.learn(table([9]), prior=alone).projects == 9


def test_format_1_keeps_its_meaning(tmp_path):
    """The bands and the report's values that a synthetic archive's file gave when it was saved."""
    promised, path = pd.read_csv(FIXTURES / "archive-bands-1.csv"), FIXTURES / "archive-1.json"
    for name, own in promised.groupby("correlation"):
        found = bg.calibrate(name, prior=path).predict(own.iloc[:, 1:-3]).quantile().to_numpy()
        assert found == pytest.approx(own.iloc[:, -3:].to_numpy(), rel=1e-6, nan_ok=True)
    assert len(bg.assess(job(99), prior=path).table)
    later = bg.learn(table([50]), prior=path)
    later.write_page(tmp_path / "page.html")
    assert later.projects == bg.load(path).projects + 1


def test_damage_an_edit_and_a_later_format_are_clear_errors(tmp_path):
    whole = (FIXTURES / "archive-1.json").read_text("utf-8")
    for k, (text, words) in enumerate(
        [
            (whole[: len(whole) // 2], "is damaged"),
            (whole.replace('"projects": 6', '"projects": 60', 1), "or was edited"),
            (whole.replace('"format": 1', '"format": 99', 1), "Upgrade"),
        ]
    ):
        (path := tmp_path / f"{k}.json").write_text(text, encoding="utf-8")
        for job_with in (bg.load, lambda path: bg.calibrate("cc-koppula", prior=path)):
            with pytest.raises(bg.InputError, match=words):
                job_with(path)
