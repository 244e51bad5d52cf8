from explorer.tabs.data.worst_table import on_screen


def test_numbers_are_short_but_tell_the_sites_apart():
    sites = [
        (7, -0.123456, 7654460.04512, "2020-01-31", -3950.123456789),
        (1234, 0.05, 7655000.5, "2020-02-01", 0.000123456789),
    ]
    assert on_screen(["Row", "Error", "north", "date", "depth"], sites) == (
        ["Row", "Error", "depth", "north", "date"],
        [
            ["7", "−0.123", "−3950.1", "7654460.05", "2020-01-31"],
            ["1234", "0.05", "0.000123", "7655000.5", "2020-02-01"],
        ],
    )
