"""An archive's priors in the app. All data here are synthetic."""

from pathlib import Path

import pytest
from archive.jobs import job

import bayesgeo as bg

pytestmark = pytest.mark.slow
PATH = Path(__file__).parents[1] / "fixtures" / "archive-1.json"
PRIORS, SITE = {"ours.json": PATH.read_bytes()}, {"site.csv": job(99).drop(columns="cc").to_csv(index=False)}


def test_dropped_priors_are_used_shown_and_taken_away_with_the_job(client, tmp_path):
    assert client.drop(PRIORS) == "" and "Synthetic region, from 6 investigations" in client.text("files")
    assert b"The soils of Synthetic region" in client.ask("files/region.html").content
    client.drop(SITE)
    assert client.project["prior"] == "ours.json" and client.project["files"] == ["site.csv"]
    assert "Synthetic region" in client.text("values")
    assert b"with the priors <b>Synthetic region</b>" in client.written("report.html")
    everything, choices = client.written("bayesgeo-project.zip"), client.ask("files/project.toml").content
    client.do("clear")
    assert client.ask("files/region.html").status == 404
    assert "names the priors ours.json" in client.drop({"project.toml": choices, **SITE})
    assert client.drop({"job.zip": everything}) == "" and client.project["prior"] == "ours.json"


def test_they_can_be_set_aside_and_removed(client):
    client.drop(SITE | PRIORS)
    client.do("set", name="prior", value="")
    assert "prior" not in client.project and "are not in use" in client.text("files")
    client.do("set", name="prior", value="archive")
    client.do("set", name="load", value="50")
    client.do("remove", name="ours.json")
    client.do("undo")
    assert "prior" not in client.project and client.project["files"] == ["site.csv"]
    assert "Drop the file of your priors" in client.refusal("set", name="prior", value="archive")


def test_they_outlast_the_example(client):
    client.do("example")
    client.drop(PRIORS)
    assert client.project["files"] == ["example-site.csv"]
    client.drop(SITE)
    assert client.project["files"] == ["site.csv"] and client.project["prior"] == "ours.json"


def test_no_path_leads_to_priors_that_were_not_dropped(client):
    client.drop(SITE)
    assert bg.load(PATH).projects and "cannot start from" in client.refusal("set", name="prior", value=str(PATH))
    assert client.drop({"project.toml": f"files = ['site.csv']\nprior = '{PATH}'\n"})
    assert "is damaged" in client.drop({"ours.json": PRIORS["ours.json"][:5000]})
    assert "prior" not in client.project
