"""`housetick replay`, given files that look wrong."""

from tests.support.markets import write

HEADER = "series,period,value\n"
LATER_VINTAGE = HEADER + "land,2020-01,100\nland,2020-02,101\nland,2020-03,102\n"
OLDER_VINTAGE = HEADER + "land,2020-01,100\nland,2020-02,100.5\n"


def test_the_flag_that_a_refusal_advises_lets_the_replay_go_on(system):
    files = [write(system.folder, "later.csv", LATER_VINTAGE), write(system.folder, "older.csv", OLDER_VINTAGE)]

    refused = system.run("replay", *files, "--from", "2020-02")
    assert refused.code == 2
    assert "pass --accept-doubtful" in refused.err

    played = system.run("replay", *files, "--from", "2020-02", "--accept-doubtful", "--json")
    assert played.json["day"] == "2020-04-01"
    assert "It is an older vintage" in played.err
