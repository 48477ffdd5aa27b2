"""One file never stops the rest, however it comes. All data are synthetic."""

import contextlib
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from readers.files import CASES, ags, kinds, noted, values, zipped

import bayesgeo as bg
from bayesgeo.readers import delivery

LAB = "location,depth,su\nBH1,2,20\nBH1,4,24\n"
VANES = ags(IVAN=["LOCA_ID|IVAN_DPTH|IVAN_IVAN", "|m|kPa", *(f"BH2|{z}|{100 + z}" for z in range(1, 40))])
# Each file, and its true cause. The first bytes are those that each format's definition gives.
UNREAD = {
    "logs.pdf": (b"%PDF-1.7\n1 0 obj\n", "PDF document"),
    "renamed.csv": (b"%PDF-1.4\n1,2,3\n", "PDF document"),
    "core.jpg": (b"\xff\xd8\xff\xe0\0\x10JFIF\0", "a picture"),
    "plan.png": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
    "letter.docx": (zipped({"[Content_Types].xml": "", "word/document.xml": "<d/>"}), "Word document"),
    "job.gpj": (b"\0\x01\0\0Standard Jet DB\0", "a database"),
    "more.7z": (b"7z\xbc\xaf\x27\x1c\0", "archive of another kind"),
    "rock.ags": ((CASES / "delivery/rock.ags").read_bytes(), "only rock tests"),
    "chemistry.ags": (ags(GCHM=["LOCA_ID|SAMP_TOP|GCHM_RESL", "|m|", "BH1|1|7.5"]), "only chemical tests"),
    "zeros.ags": (VANES[:300].encode() + bytes(512) + VANES[812:].encode(), "512 of its bytes are zero"),
    "one-zero.csv": (LAB.replace("BH1,4", "BH\0,4"), "1 of its bytes is zero, from line 3"),
    "blank.ags": (bytes(4096), "all its bytes are zero"),
    "empty.csv": (b"", "is empty"),
    "broken.xlsx": (b"PK\x03\x04 and no more", "is damaged"),
    "broken.zip": (b"PK\x03\x04 and no more", "damaged zip file"),
    "quotes.csv": ('depth,su\n1,2\n3,"4\n5,6\n7,8\n', "quotation mark"),
    "vane.tek": ((CASES / "vane.tek").read_bytes(), "Finnish Infra format"),
    "1.SND": ("6650000.00\n598000.00\n12.50\n*\n1 0\n*\n25 01.01.2020\n0.025 120 0 0\n", "GeoSuite"),
    "site.xml": ('<?xml version="1.0"?>\n<Diggs xmlns="http://diggsml.org/schemas/2.6"><project/></Diggs>', "DIGGS"),
}


@pytest.mark.parametrize("how", ["list", "folder", "zip"])
@pytest.mark.parametrize("name", UNREAD)
def test_it_is_named_with_its_cause_and_the_rest_goes_on(write, tmp_path, name, how):
    content, cause = UNREAD[name]
    files = {"job/lab.csv": LAB, f"job/others/{name}": content}
    paths = write({"job.zip": zipped(files)} if how == "zip" else files)
    table = bg.read(tmp_path / "job" if how == "folder" else paths)
    assert values(table, "su") == [20, 24]
    assert any(name in note and cause in note for note in table.attrs["notes"])


@pytest.mark.parametrize("name", UNREAD)
def test_alone_it_is_an_error_with_the_same_cause(write, name):
    with pytest.raises(bg.InputError, match=UNREAD[name][1]) as caught:
        bg.read(write({name: UNREAD[name][0]}))
    assert not caught.value.remedies


def test_with_nothing_left_every_cause_is_given(write):
    with pytest.raises(bg.InputError, match="none is a file") as caught:
        bg.read(write({name: UNREAD[name][0] for name in ("logs.pdf", "rock.ags")}))
    assert all(words in str(caught.value) for words in ("PDF document", "rock tests"))


def test_only_what_may_hold_tests_is_grave(write):
    files = {"lab.csv": LAB} | {name: UNREAD[name][0] for name in ("logs.pdf", "rock.ags", "zeros.ags", "vane.tek")}
    grave = [note.place.file for note in bg.read(write(files)).attrs["notes"] if note.gravity == "value"]
    assert sorted(grave) == ["vane.tek", "zeros.ags"]
    with pytest.raises(bg.InputError, match="bytes are zero"):
        bg.read(write(files), strict=True)


def test_a_name_that_is_mistyped_still_stops_the_job(write, tmp_path):
    with pytest.raises(bg.InputError, match=r"labs\.csv: cannot be read"):
        bg.read([*write({"lab.csv": LAB}), tmp_path / "labs.csv"])


def test_the_questions_of_all_the_files_come_at_once(write):
    files = write({f"{name}.csv": f"location,depth,su,w\n{name},2,20,0.45\n{name},4,24,0.42\n" for name in "AB"})
    with pytest.raises(bg.InputError, match=r"(?s)A\.csv.*B\.csv") as caught:
        bg.read(files)
    assert values(bg.read(files, columns=caught.value.remedy.value), "w") == pytest.approx([45, 42, 45, 42])


def test_a_zip_file_is_read_as_its_folder(write, tmp_path):
    inner = zipped({"lab/results.csv": LAB.replace("BH1", "BH3")})
    members = {"a\\results.csv": LAB, "b/vanes.ags": VANES, "b/more.zip": inner, "__MACOSX/a/._results.csv": b"\0\5"}
    table = bg.read(write({"job.zip": zipped(members)}))
    assert table.groupby("file")["su"].count().to_dict() == {"a/results.csv": 2, "lab/results.csv": 2, "vanes.ags": 39}
    assert [path.name for path in tmp_path.iterdir()] == ["job.zip"]


def test_a_zip_file_beside_what_was_unpacked_from_it_counts_once(write):
    unnamed = "depth,su\n2,20\n4,24\n"
    assert values(bg.read(write({"lab.csv": unnamed, "job.zip": zipped({"x/lab.csv": unnamed})})), "su") == [20, 24]


def test_the_limits_hold_for_zip_files(write, monkeypatch):
    def unread(content):
        table = bg.read(write({"lab.csv": LAB, "job.zip": content}))
        assert values(table, "su") == [20, 24]
        return table

    deep = zipped({"v.ags": VANES})
    for _ in range(3):
        deep = zipped({"in.zip": deep})
    assert noted(unread(deep), "within too many zip files")
    assert noted(unread(zipped({"v.ags": VANES}, zipfile.ZIP_BZIP2)), "unusual method")
    spoilt = zipped({"v.ags": VANES}, zipfile.ZIP_STORED).replace(b"120", b"920")
    assert noted(unread(spoilt), "damaged within its zip file")
    monkeypatch.setattr(delivery, "MOST_FILES", 3)
    assert "too-large" in kinds(unread(zipped({f"{k}.ags": VANES for k in range(4)})))
    monkeypatch.setattr(delivery.grids, "MAX_UNPACKED", 2 * len(VANES))
    assert "too-large" in kinds(unread(zipped({"a.pdf": VANES, "b.zip": zipped({"b.ags": VANES})})))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_a_zip_file_that_is_spoilt_anywhere_gives_no_wrong_value(write, data):
    content = bytearray(zipped({"a/lab.csv": LAB, "logs.pdf": "%PDF-"}))
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    with contextlib.suppress(bg.InputError):
        assert values(bg.read(write({"job.zip": bytes(content)})), "su") == [20, 24]


def test_a_file_that_ends_within_a_number(read):
    table = read(VANES[:-2])
    assert (values(table, "su")[-1], "damaged-file" in kinds(table)) == (138, True)
    assert "broken-row" not in kinds(read(VANES + "\r\n\x1a\r\n"))
