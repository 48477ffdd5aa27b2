"""The choices of a site's strength, in the app. All data here are synthetic."""

# Two groups of three holes, 2 km apart, with vanes and a few UU tests.
SITE = "location,easting,northing,depth,test,su,ip\n" + "".join(
    f"BH{k},{1000 + 40 * k + 2000 * (k > 2)},500,{z},{'uu' if z == 5 else 'vane'},{20 + 2 * z + 3 * k},60\n"
    for k in range(6)
    for z in (2, 4, 5, 7)
)


def test_far_groups_are_offered_as_areas_and_the_user_may_name_others(client):
    client.drop({"site.csv": SITE})
    client.press(client.view("values")["body"], "give each area its own")
    assert client.project["by_area"] is True
    assert all(name in client.text("values") for name in ("West: Clay", "East: Clay"))
    assert "names the hole 'BH9'" in client.refusal("area", key="Pond", value="BH1, BH9")
    client.do("area", key="Pond", value="BH0, BH1")
    assert client.project["areas"] == {"Pond": ["BH0", "BH1"]} and "Pond: Clay" in client.text("layers")
    client.do("area", key="Pond")
    assert "areas" not in client.project


def test_the_reference_test_and_bjerrums_correction(client):
    client.drop({"site.csv": SITE})
    assert "is for field vane tests" in client.text("values")
    client.do("set", name="reference_test", value="uu")
    client.do("set", name="bjerrum", value="on")
    assert "is for UU tests" in client.text("values")
    # 1.7 - 0.54 log10(60)
    assert "correction, of 0.74, is applied to 18 field vanes" in client.text("layers")


def test_the_strength_at_a_place(client):
    client.drop({"site.csv": SITE})
    assert "no hole 'BH9'" in client.refusal("set", name="at", value="BH9")
    client.do("set", name="at", value="BH1; 1060, 500")
    assert client.project["at"] == ["BH1", "1060, 500"]
    assert all(words in client.text("values") for words in ("in kPa at BH1", "in kPa at 1060, 500", "next borehole"))
