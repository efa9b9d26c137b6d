"""The Diagnostics page's Basin view in Chromium."""


def test_the_basin_view_appears_with_a_second_site(visitor):
    assert "Basin" not in visitor.open("diagnostics").text
    visitor.go_to("Data")
    visitor.choose("Sites", "Trenton")
    visitor.go_to("Diagnostics")
    visitor.switch_to("Basin")
    for check, words in {
        "Annual correlation": "Mean error in the annual correlations",
        "Drought together": "sites are in drought at once",
        "Scores by site": "over 2 sites",
    }.items():
        visitor.switch_to(check)
        assert words in visitor.text
        assert len(visitor.charts) == 1
