"""XML with a DOCTYPE is read, and nothing that it names is opened or expanded. All files are synthetic and local."""

import time

import pytest
from readers.boreholes import boring, source, spt, stratum

import bayesgeo as bg
from bayesgeo.readers import markup
from bayesgeo.readers.reading import Log

LOG = boring(stratum(5, "粘土"), spt(2.15, 4, 30))


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8-sig"), ("Shift_JIS", "cp932"), ("Shift_JIS", "utf-8"), ("UTF-8", "cp932"), ("UTF-16", "utf-16")],
)
def test_encodings(declared, encoding):
    content = boring(stratum(5, "粘土"), name="髙-1", encoding=declared).encode(encoding)
    rows, log = source(content)
    assert rows["stratum"][["location", "soil"]].to_numpy().tolist() == [["髙-1", "clay"]]
    assert (markup.root_name(content), log.notes) == ("ボーリング情報", [])


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16"])
@pytest.mark.parametrize("entity", ['a "9"', 'a SYSTEM "{file}"', '% a SYSTEM "{file}"'])
def test_entities_are_refused(tmp_path, read, encoding, entity):
    (tmp_path / "local.txt").write_text("9")
    subset = f"[<!ENTITY {entity.format(file=tmp_path / 'local.txt')}>]"
    with pytest.raises(bg.InputError) as error:
        read(LOG.replace('SYSTEM "SYNTHETIC.DTD"', subset).replace(">4<", ">&a;<").encode(encoding))
    assert error.value.kind == "damaged-file"


def test_a_dtd_is_not_opened(tmp_path, read):
    (tmp_path / "local.dtd").write_text('<!ENTITY a "9">')
    content = LOG.replace("SYNTHETIC.DTD", str(tmp_path / "local.dtd"))
    assert read(content)["spt_n"].tolist() == [4]
    with pytest.raises(bg.InputError, match="never expanded"):
        read(content.replace(">4<", ">1&a;<"))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'<?xml version="1.0"?><!-- <a> --><d:Diggs xmlns:d="x">', "Diggs"),
        (b"<!DOCTYPE r [<!ELEMENT r (a)>]><r/>", "r"),
        ("<r/>".encode("utf-16-be"), "r"),
        (b"<!--" * 500_000, ""),
        (b"", ""),
    ],
    ids=range(5),
)
def test_root_name(content, name):
    start = time.process_time()
    assert markup.root_name(content) == name
    assert time.process_time() - start < 1


def test_a_file_on_one_line_is_numbered_as_if_laid_out():
    laid_out, packed = (markup.tree(text.encode(), Log("")) for text in (LOG, LOG.replace("\n", "")))
    # The packed file's DOCTYPE has no line of its own.
    assert packed.first("標準貫入試験").line == laid_out.first("標準貫入試験").line - 1
    assert "<標準貫入試験>" in LOG.split("\n")[laid_out.first("標準貫入試験").line - 1]


def test_a_file_cut_short_is_damaged(read):
    with pytest.raises(bg.InputError, match="not well-formed"):
        read(LOG[:-40])
