"""The check of physical sense, on every public investigation."""

import pytest
from report.checker import faults_of_files, faults_of_values

import bayesgeo as bg

# Each with its layers of clay, as its logs name them.
SITES = {
    "ags/ags3-300d": ["Soft clay", "Firm clay", "Stiff clay"],
    "ags/ags3-a1077": ["Glacial Till"],
    "ags/ags3-c6048": ["Glacial Till"],
    "ags/ags3-f11661": ["Soft silt", "Stiff clay"],
    "ags/ags3-nle": ["London Clay Formation", "Lambeth Group"],
    "ags/ags3-testos": ["Pelaw Clay", "Tyne and Wear Complex", "Durham Boulder Clay"],
    "ags/ags4-309b": ["Firm clay", "Stiff clay"],
    "ags/ags4-541241c": ["Firm clay", "Soft clay", "Stiff clay"],
    "ags/ags4-lurgan": ["Alluvium", "Glacial Till"],
    "ags/ags4-portadown": ["Alluvium", "Glacial Till", "Lough Neagh Clays"],
    "ags/ags4-woolwich": ["Soft silt", "Soft clay", "Stiff clay"],
    "sites/borssele-*": ["Stiff clay"],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SITES)
def test_nothing_to_send_back(shared, tmp_path, name):
    result = bg.assess(sorted((shared / "data").glob(f"{name}.ags")))
    result.write(tmp_path)
    assert [*faults_of_values(result), *faults_of_files(result, tmp_path)] == []
    assert list(result.layers["name"]) == SITES[name]


def test_a_file_of_logs_alone_says_so(shared):
    with pytest.raises(bg.InputError, match=r"only the logs of \d+ holes"):
        bg.assess(shared / "data" / "ags" / "ags4-river-roch.ags")
