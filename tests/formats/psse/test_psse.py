import math

import pytest

from engines.network.nodal import ENGINE
from formats.files import FileError, Upload
from formats.psse import looks_like_psse, read_psse
from tests.support.cases import solve
from tests.support.system_texts import DATA, codes, named, read_text

CASE = """0, 200.0, 33, 0, 0, 50.0 / it's made up
Müller's grid
0 / a title
1,'A, B/C', 400.0, 3
2,'O'HARE', 200.0, 2
3,'0', 20.0, 1
0 / END OF BUS DATA
3,'1 ',1,1,1, 50.0, 9.0, 20.0, 9.0, 10.0, 9.0, 1, 1
0 / END OF LOAD DATA
3,'1 ',1, 5.0, 9.0
0 / END OF FIXED SHUNT DATA
1,'1 ', 10.0, 0, 0, 0, 1.0, 0, 100, 0, 1, 0, 0, 1, 1, 100, 300.0, 5.0
2,' G', 25.0
0 / END OF GENERATOR DATA
1, -2,'1 ', 0.01, 0.1, 0.0, 70.0, 80.0, 90.0, 0, 0, 0, 0, 1
0 / END OF BRANCH DATA
2, 3, 0,'T', 1, 1, 1, 0, 0, 2,'', 1
0, 0.2, 50.0
1.05, 0, 0, 120.0
1.0, 0
0 / END OF TRANSFORMER DATA
0 / END OF AREA DATA
0 / END OF TWO-TERMINAL DC DATA
Q
"""
TRANSFORMER = CASE[CASE.index("2, 3, 0,") : CASE.index("0 / END OF TRANSFORMER")]
THREE_WINDINGS = "1,2,3,'T',1,1,1,0,0,2,'',{}\n0,0.3,,0,0.2,,0,0.1\n1.1,,5,11\n,,,12\n0.9,,,13\n"
END = "0 / END OF TWO-TERMINAL"


def changed(old, new):
    assert old in CASE
    return CASE.replace(old, new)


def of_version(version):
    """The same grid, as that version lays it out."""
    text = changed(", 33,", f", {version},")
    if version == 30:
        text = text.replace("20.0, 1\n", "20.0, 1, 5.0, 9.0\n")
        return text.replace("3,'1 ',1, 5.0, 9.0\n0 / END OF FIXED SHUNT DATA\n", "")
    if version >= 34:
        text = text.replace("a title\n", "a title\nRATING, 1, \"IT'S\n0 / END\n@! I,'NAME'\n")
        text = text.replace("70.0, 80.0, 90.0,", "'A/B', 70.0," + " 0," * 11)
        text = text.replace("BRANCH DATA\n", "BRANCH DATA\n0\n")
    return text.replace("1.0, 0, 100,", "1.0, 0, 0, 100,") if version == 35 else text


def test_a_case_gives_its_power_flow():
    reading = read_text(CASE)
    result = solve(ENGINE, {"system": reading.value})
    flows = {line.name: line.flow_mw[0] for line in result.lines}
    assert flows == pytest.approx({"1-2-1": 60, "2-3-T": 85})
    assert [line["capacity_mw"] for line in reading.value["lines"]] == [70, 120]
    assert [(g["name"], g["min_mw"], g["max_mw"]) for g in reading.value["generators"]] == [
        ("1-1", 5, 300),
        ("2-G", -9999, 9999),
    ]
    assert (reading.value["base_mva"], reading.warnings) == (200, [])


@pytest.mark.parametrize(
    "text",
    [
        *map(of_version, range(30, 36)),
        of_version(30).replace(", 30, 0, 0, 50.0", ""),
        of_version(34).replace("RATING, 1, \"IT'S\n0 / END\n", ""),
        *(changed("\n", ending) for ending in ("\r\n", "\r", "\r\r\n", " ,,\n")),
        changed(", ", "\t").replace(",'", " '"),
        changed("'1 '", '"1"'),
        changed("'1 '", "1"),
        changed("'1 '", ""),
        changed("0.01, 0.1,", "1.D-2, .1E0,"),
        changed("200.0, 2\n", "200.0, -2\n"),
        changed("1.0, 0\n", "\n"),
        changed("1.0, 0\n", "0, 0\n"),
        changed("BUS DATA\n", "BUS DATA\n\n / a remark\n"),
        changed(" / END OF", " /"),
        "\n@!IC\n" + CASE + "anything\x1a",
        CASE[: CASE.index("0 / END OF TRANSFORMER")] + "q",
        changed("Q\n", ""),
    ],
    ids=lambda _: "",
)
def test_other_versions_and_spellings_read_the_same(text):
    reading = read_text(text)
    assert (reading.value, reading.warnings) == (read_text(CASE).value, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"])
def test_encodings(encoding):
    assert read_text(CASE, encoding).value == read_text(CASE).value


def test_a_name_cut_within_a_letter_does_no_harm():
    content = CASE.encode().replace(b"O'HARE", "Москва".encode()[:-1])
    assert read_psse(Upload(content)).value == read_text(CASE).value


@pytest.mark.parametrize(
    "series", ["0,100\n1,200\n2,0\n", "1 200\n950\n0\n1 100\n", "1/2/2026,100\n", "0\n0\n0\n"]
)
def test_a_series_with_no_header_is_not_a_case(series):
    assert not looks_like_psse(series.encode())


@pytest.mark.parametrize(
    ("codes_given", "impedance", "windings", "reactance", "tap"),
    [
        ("1, 1", "9, 0.2, 0", "1.05\n0.9", 0.2 * 0.81, 1.05 / 0.9),
        ("2, 2", "9, 0.2, 50", "210, 999\n22", 0.8 * 1.21, 1.05 / 1.1),
        ("2, 2", ", 0.2", ",\n,", 0.2, 1),
        ("3, 3", "3e6, 0.1, 50", "1.1, 0\n0.9, 22", 0.32 * 0.99**2, 1.1 / 0.99),
    ],
)
def test_two_windings(codes_given, impedance, windings, reactance, tap):
    text = changed(TRANSFORMER, f"2, 3, 0, 'T', {codes_given}\n{impedance}\n{windings}\n")
    line = named(read_text(text), "lines")["2-3-T"]
    assert (line["reactance"], line["tap_ratio"]) == pytest.approx((reactance, tap))


@pytest.mark.parametrize(("status", "kept"), [(0, ""), (1, "123"), (2, "13"), (3, "12"), (4, "23")])
def test_three_windings(status, kept):
    reading = read_text(changed(TRANSFORMER, THREE_WINDINGS.format(status)))
    star = {"1": (0.1, 1.1, 5, 11), "2": (0.2, 1, 0, 12), "3": (0, 0.9, 0, 13)}
    lines = reading.value["lines"][1:]
    assert [line["name"] for line in lines] == [f"1-2-3-T:{n}" for n in kept]
    assert ("1-2-3-T" in reading.value["buses"]) == bool(kept)
    for n, line in zip(kept, lines, strict=True):
        figures = [line[key] for key in ("reactance", "tap_ratio", "shift_degrees", "capacity_mw")]
        assert all(map(math.isclose, figures, star[n]))
        assert (line["from_bus"], line["to_bus"]) == (n, "1-2-3-T")


def test_an_isolated_bus_takes_only_its_own_winding_and_dc_line():
    text = changed(TRANSFORMER, THREE_WINDINGS.format(1)).replace("20.0, 1\n", "20.0, 4\n")
    reading = read_text(text.replace(END, f"'X', 1, 0, 40, 500\n1\n3\n{END}"))
    assert list(named(reading, "lines")) == ["1-2-1", "1-2-3-T:1", "1-2-3-T:2"]
    assert (reading.value["loads"], codes(reading)) == ([], ["isolated_buses"])


@pytest.mark.parametrize(("control", "mw"), [("1, 0, -40", 40), ("2, 0, 100, 250", 25), ("", None)])
def test_a_dc_line_moves_its_schedule(control, mw):
    loads = read_text(changed(END, f"'0', {control}\n1\n2\n{END}")).value["loads"][1:]
    moved = [(load["bus"], load["demand_mw"]) for load in loads]
    assert moved == ([("1", mw), ("2", -mw)] if mw else [])


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        (changed("200.0, 2\n", "200.0, 1\n"), "generators_at_load_buses", "line 13"),
        (changed("1, -2,", "2, 2,"), "self_loops", "line 15"),
        (CASE[: CASE.index("0 / END OF AREA")], "file_ends_early", "area data"),
        (changed("OF LOAD", "OF GENERATOR"), "sections_in_doubt", "Line 9"),
        (changed("0 / END OF AREA DATA", "'X', 1, 0, 9\n1\n2"), "sections_in_doubt", "Line 25"),
        (
            changed("Q\n", "'V', 1\n1\n2\n0\nQ"),
            "records_ignored",
            "VSC DC line data (from line 24)",
        ),
        (changed("Q\n", "0\n" * 7 + "'F', 1\nQ"), "records_ignored", "FACTS"),
        (changed("Q\n", "0\n" * 9 + "'G'\n0, 1, 1\n0\n3, '1'\n0"), "records_ignored", "induction"),
        (of_version(30).replace("Q\n", "0\n3, 1\n0\n1, 1.0\n0"), "records_ignored", ": impedance"),
    ],
    ids=lambda _: "",
)
def test_what_is_left_out_is_said(text, code, place):
    (warning,) = read_text(text).warnings
    assert warning.code == code
    assert place in warning.message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0, 200.0, 33", "1, 200.0, 33", "1: .*change case"),
        (", 33,", ", 36,", "1: .*version 36"),
        (", 33, 0, 0, 50.0 /", " / PSS/E-26.2", "1: .*version 26"),
        (", 33, 0, 0, 50.0", "", r"\d+: .*Line 11 says that it ends the fixed shunt data"),
        ("0, 200.0, 33", "0, 0, 33", "1: SBASE"),
        ("3,'0'", "2,'0'", "6: line 5 already gives the bus 2"),
        ("3,'0'", "3,'0", "6: .*closing"),
        ("20.0, 1\n", "20.0, 1.5\n", "6: IDE"),
        *((" 50.0, 9.0", f" {x}, 9.0", "8: PL") for x in ("5O", "nan", "1e999", "1_0", "=1+1")),
        ("0 / END OF LOAD", "3,1,1,1,1,7\n0 / END OF LOAD", "9: .*load 3-1"),
        ("3,'1 ',1, 5.0, 9.0", "3 '1 ' 1 5,5 9,0", "10: .*decimal commas"),
        ("2,' G'", "1,' 1'", "13: .*generator 1-1"),
        ("1, -2,", "1, 7,", "15: J is 7"),
        ("0.01, 0.1,", "0.01,,", "15: X is missing"),
        ("2, 3, 0,'T'", "1, 2, 0,'1'", "17: .*branch 1-2-1"),
        ("'T', 1, 1,", "'T', 4, 1,", "17: CW"),
        ("1.0, 0\n", "", "17: .*takes 4 lines"),
        ("1, 1, 1, 0, 0, 2,'', 1\n0,", "1, 3\n9e9,", "18: .*load loss"),
        ("1.05, 0,", "-1, 0,", "19: .*WINDV"),
        (CASE[CASE.index("0 / END OF BRANCH") :], "", "15: .*ends within its branch data"),
        (END, f"'X', 1, 0, 40\n1\n9\n{END}", "25: IPI is 9"),
    ],
    ids=lambda _: "",
)
def test_faults_are_refused_by_line(old, new, message):
    with pytest.raises(FileError, match=f"^Line {message}"):
        read_text(changed(old, new))


def test_parts_are_located():
    locate = read_text(CASE).locate
    lines = {
        ("base_mva",): 1,
        ("buses", 2): 6,
        ("loads", 0, "demand_mw"): 8,
        ("generators", 1, "cost"): 13,
        ("lines", 1): 17,
        ("lines", 1, "reactance"): 18,
        ("lines", 1, "tap_ratio"): 19,
    }
    assert {at: locate(at) for at in lines} == {at: f"line {n}" for at, n in lines.items()}
    assert locate(("lines", 2)) == locate(("links", 0)) == locate(()) == ""


def test_distributed_generation_counts_only_where_it_is_enabled():
    loads = named(read_text((DATA / "psse/made_up_v35.raw").read_text()), "loads")
    assert [loads[bus]["demand_mw"] for bus in ("204", "301")] == pytest.approx([119.2, 96.2])
