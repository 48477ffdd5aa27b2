"""A whole delivery, dropped on the page. All data are synthetic."""

import io

import pytest
from readers.files import CASES, zipped
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

DELIVERY = {path.name: path.read_bytes() for path in (CASES / "delivery").iterdir()} | {"logs.pdf": b"%PDF-1.4"}


def drop_folder(client, files):
    boundary, body = encode_multipart(MultiDict(("inside", FileStorage(io.BytesIO(x), k)) for k, x in files.items()))
    return client.post("upload", body, f"multipart/form-data; boundary={boundary}")


@pytest.mark.slow
@pytest.mark.parametrize("how", ["files", "zip", "folder"])
def test_what_is_not_read_is_named_and_the_rest_goes_on(client, how):
    if how == "folder":
        assert drop_folder(client, {f"job/{name[0]}/{name}": x for name, x in DELIVERY.items()}) == ""
    else:
        assert client.drop(DELIVERY | {"cut.zip": b"PK"} if how == "files" else {"job.zip": zipped(DELIVERY)}) == ""
    text = client.text("files")
    assert all(words in text for words in ("12 rows read", "only rock tests", "a PDF document: logs.pdf"))
    assert all(name in client.text("values") for name in ("Estuarine Deposit", "Alluvium"))


def test_no_path_in_a_folder_reaches_the_disk(client, tmp_path):
    lab = b"depth,su\n2,20\n"
    assert drop_folder(client, {f"job/../../../../../..{tmp_path}/out.csv": lab}) == ""
    assert "cannot be a file" in drop_folder(client, {"job\x01/lab.csv": lab})
    assert (client.project["files"], list(tmp_path.iterdir())) == (["job.zip"], [])


def test_a_project_takes_the_folder_that_it_names(client):
    client.drop({"project.toml": "files = ['../job']"})
    drop_folder(client, {"job/lab.csv": b"depth,su\n2,20\n"})
    assert "1 row read" in client.text("files")


def test_the_strata_and_the_water_of_a_hole(client):
    client.drop({"water.ags": (CASES / "water.ags").read_bytes()})
    markup = client.body("check", pane="logs", hole="BH2")
    assert all(words in markup for words in ("Fenwick Clay", "<td>firm</td>", "<td>piezometer</td>", "7.40"))
    assert all(words in markup for words in ('placeholder="7.1"', "m deep, from the readings"))
    assert "The water table is taken 7.1 m deep" in client.text("layers")
    assert client.project["reading"] == {}


def test_the_joining_can_be_overruled(client):
    client.drop(DELIVERY)
    client.press(client.body("check", pane="notes"), "keep Q whole")
    client.press(client.body("check", pane="pairs"), "keep them apart")
    assert client.project["reading"] == {"keep_whole": ["Q"], "separate_sites": True}
    client.do("set", name="one_site", value="yes")
    assert client.project["reading"] == {"keep_whole": ["Q"], "one_site": True}
