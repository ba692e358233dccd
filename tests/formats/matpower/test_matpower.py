import random

import numpy as np
import pytest

from engines.network.nodal import ENGINE
from formats.files import FileError, FileTooLargeError, Upload
from formats.matpower import looks_like_matpower, read_matpower
from formats.settings import FormatSettings
from tests.support.cases import solve

CASE = """function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
 1 3 0 0 0;
 7 1 90 0 10; % Müller's shunt
];
mpc.gen = [
 1 0 0 0 0 1 100 1 200 0;
 7 0 0 0 0 1 100 0 200 0;
 7 0 0 0 0 1 100 1 120 20;
];
mpc.branch = [
 1 7 0 0.1 0 30 0 0 0 0 1 -360 360;
 1 7 0 0 0 0 0 0 0 0 0 -360 360;
];
mpc.gencost = [
 2 0 0 3 0.01 10 5 0 0 0;
 2 0 0 2 1 0 0 0 0 0;
 1 0 0 3 20 700 60 1500 100 2700;
];
"""
CURVE = "20 700 60 1500 100 2700"
DC_LINE = "1 7 1 12 12 0 0 1 1 -5 20 0 0 0 0"
NO_COSTS = CASE[: CASE.index("mpc.gencost")]


def read(text):
    return read_matpower(Upload(text.encode()))


def changed(old, new):
    assert old in CASE
    return CASE.replace(old, new)


def test_a_case_gives_its_dispatch():
    reading = read(CASE)
    result = solve(ENGINE, {"system": reading.value})
    assert [g.name for g in result.generators] == ["G1", "G3"]
    assert {b.name: b.price[0] for b in result.buses} == pytest.approx({"1": 10.6, "7": 30})
    assert result.total_cost == pytest.approx(9 + 300 + 5 + 1800)
    assert not reading.warnings


def test_a_branch_with_no_reactance_is_a_tie_that_no_angle_limit_binds():
    reading = read(changed("0 0 0 0 0 0 0 0 0 -360 360", "0 0 0 0 0 0 0 0 1 -30 30"))
    result = solve(ENGINE, {"system": reading.value})
    assert [line.flow_mw[0] for line in result.lines] == pytest.approx([0, 80])
    assert not reading.warnings


def test_dc_lines_are_links_between_their_limits():
    rows = [DC_LINE.replace("1 7 1", "1 7 0"), DC_LINE, "7 1 1 0 0 0 0 1 1 4 9 0 0 0 0"]
    reading = read(CASE + "mpc.dcline = [\n" + "\n".join(rows) + "];")
    result = solve(ENGINE, {"system": reading.value})
    flows = {link.name: link.flow_mw[0] for link in result.links}
    assert flows == pytest.approx({"DC2": 20, "DC3": 4})
    assert reading.value["links"][0]["reverse_capacity_mw"] == 5
    assert reading.locate(("links", 1, "capacity_mw")) == "line 25"
    with pytest.raises(FileError, match=r"^Line 22: PMAX"):
        read(f"{CASE}mpc.dcline = [{DC_LINE.replace('-5', '25')}];")


@pytest.mark.parametrize("ending", ["", "mpc.gencost = [];"])
def test_a_case_with_no_costs_is_a_power_flow(ending):
    system = read(NO_COSTS.replace("7 0 0 0 0 1 100 1", "7 45 0 0 0 1 100 1") + ending).value
    result = solve(ENGINE, {"system": system})
    assert [g.dispatch_mw[0] for g in result.generators] == pytest.approx([55, 45])
    assert result.lines[0].flow_mw == pytest.approx([55])


def test_a_power_flow_holds_its_dc_lines_at_their_flows():
    system = read(f"{NO_COSTS}mpc.dcline = [{DC_LINE}];").value
    result = solve(ENGINE, {"system": system})
    assert result.links[0].flow_mw == [float(DC_LINE.split()[3])] != [0]
    assert "links_not_scheduled" not in [warning.code for warning in result.warnings]


def test_parts_are_located():
    locate = read(CASE).locate
    assert locate(("lines", 0, "reactance")) == "line 14"
    assert locate(("generators", 1, "max_mw")) == "line 11"
    assert locate(("generators", 1, "blocks", 0)) == "line 20"
    assert locate(("lines", 9)) == locate(()) == ""


@pytest.mark.parametrize(
    "text",
    [
        changed("mpc", "grid"),
        changed(";\n", "\n"),
        changed("\n", "\r"),
        changed("function mpc = small", ""),
        changed("1 3 0 0 0", "1,3, 0 ,0,0,"),
        changed("90 0 10", "9d1 -Inf ... 5; ]\n +1E+1"),
        changed("90 0 10", "90 -2 10"),
        changed("mpc.gen =", "%{\n%{\n%}\nmpc.bus = [];\n%}\nmpc.gen ="),
        changed("mpc.gen =", "mpc.bus_name = {'a%;]' 'it''s'; \"}\" ''}'; mpc.gen ="),
        changed("2700;", "2700;" + "2 0 0 4 1 1 1 1 0 0;" * 3),
        changed("5 0 0 0;\n 2 0 0 2 1 0 0 0 0 0", "5;\n 2 0 0 2 1 0"),
        changed("2 0 0 3 0.01 10 5 0", "2 0 0 4 0 0.01 10 5"),
        changed("mpc = ", "[baseMVA, bus, gen, branch, areas, gencost] = ")
        .replace("mpc.", "")
        .replace("-360 360", "1 1"),
        CASE + "kv = mpc.bus(1, 1)';\nreturn\nmpc.bus(1, 3) = 5;",
    ],
    ids=range(14),
)
def test_other_spellings_read_the_same(text):
    assert looks_like_matpower(text.encode())
    assert (read(text).value, read(text).warnings) == (read(CASE).value, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(encoding):
    assert looks_like_matpower(CASE.encode(encoding))
    assert read_matpower(Upload(CASE.encode(encoding))).value == read(CASE).value


@pytest.mark.parametrize("content", [b"", b"name,bus\nmpc.bus,1\n", b"PK\x03\x04\xff\0", b"{}"])
def test_other_files_are_not_cases(content):
    assert not looks_like_matpower(content)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        *(("90 0 10", f"90 {x} 10", "6: .*expressions") for x in ("1 - 2", "1-2", "1/3", "2i")),
        ("90 0 10", "90 10", "6: .*same count"),
        ("90 0 10", "90,5 10", "6: .*decimal commas"),
        ("90 0 10", "NaN 0 10", "6: PD"),
        ("7 1 90", "\x1b[0m7 1 90", "6: .*invisible character"),
        ("7 1 90", "1 1 90", "6: .*twice"),
        ("1 7 0 0.1", "1 8 0 0.1", "14: T_BUS"),
        ("0 0.1 0", "0 1e5 0", "14: reactance"),
        ("120 20", "10 20", "11: PMAX"),
        ("3 0.01 10 5 0", "4 1 0.01 10 5", "18: .*cubic"),
        ("0.01", "-0.01", "18: .*convex"),
        ("2700", "2290", "20: .*convex"),
        ("1 0 0 3", "1 0 0 4", "20: .*NCOST"),
        (" 2 0 0 2 1 0 0 0 0 0;", "", "17: gencost has 2"),
        ("2700;\n]", "2700;\n", "17: .*never closed"),
        ("2700;\n]", "2700;\n]'", "17: .*expressions"),
    ],
)
def test_faults_are_refused_by_line(old, new, message):
    with pytest.raises(FileError, match=f"^Line {message}"):
        read(changed(old, new))


@pytest.mark.parametrize(
    "code",
    [
        "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3",
        "mpc.baseMVA = 10",
        "mpc = scale_load(2, mpc)",
        "mpc.('bus') = []",
        "[a, mpc.gen] = f()",
        "x = a '; mpc.bus(1) = 2; y = b '",
        "if x mpc.gen(1) = 2; end",
        "x = evalc('mpc.gen = []')",
        "adjust_loads",
    ],
)
def test_later_changes_are_refused(code):
    with pytest.raises(FileError, match=r"^Line 22: .*savecase"):
        read(CASE + code)


@pytest.mark.parametrize(
    ("old", "new", "codes"),
    [
        ("-360 360", "-30 30", []),
        ("-360 360", "0 0", []),
        ("-360 360", "-1 360", ["angle_limits_ignored"]),
        ("30 0 0 0 0 1 -360 360", "0 0 0 0 0 1 -30 30", ["angle_limits_ignored"]),
        ("1 3 0", "1 4 0", ["isolated_buses"]),
        ("1 200 0", "1 0 -10", ["dispatchable_loads"]),
        ("120 20", "Inf -Inf", ["unlimited_output"]),
        ("mpc.gen =", "mpc.dcline = [1 7 1]; mpc.gen =", ["dc_lines_ignored"]),
        ("mpc.gen =", "mpc.dcline = [1 7 0]; mpc.gen =", []),
        ("mpc.gen =", f"mpc.dcline = [{DC_LINE} 0 0]; mpc.gen =", []),
        ("mpc.gen =", f"mpc.dcline = [{DC_LINE} 0 0.01]; mpc.gen =", ["dc_losses_ignored"]),
        ("mpc.gen =", "mpc.if.map = [1 1]; mpc.gen =", ["extensions_ignored"]),
    ],
)
def test_what_is_not_modelled_is_said(old, new, codes):
    reading = read(changed(old, new))
    assert [warning.code for warning in reading.warnings] == codes
    assert solve(ENGINE, {"system": reading.value}).unserved_mwh == 0


def test_a_curve_bent_by_rounding_is_straightened():
    unit = read(changed(CURVE, "30 600 45.33 906.67 76 1520")).value["generators"][1]
    assert unit["blocks"] == [{"mw": 120, "price": 20}]


@pytest.mark.parametrize("seed", range(20))
def test_a_fixed_output_costs_what_the_curve_says(seed):
    rng = np.random.default_rng(seed)
    mw, slopes = np.sort(rng.uniform(-25, 100, 3)), np.sort(rng.uniform(-20, 50, 2))
    cost = np.cumsum([300, *(slopes * np.diff(mw))])
    output = int(rng.integers(-25, 100))
    text = changed(CURVE, " ".join(f"{x} {y}" for x, y in zip(mw, cost, strict=True)))
    text = text.replace("120 20", f"{output} {output}")
    result = solve(ENGINE, {"system": read(text).value})
    assert result.generators[1].cost == pytest.approx(max(cost[:2] + slopes * (output - mw[:2])))


@pytest.mark.parametrize("setting", ["max_upload_bytes", "max_file_cells"])
def test_limits(setting):
    with pytest.raises(FileTooLargeError, match=setting.upper()):
        read_matpower(Upload(CASE.encode(), limits=FormatSettings(**{setting: 50})))


def test_any_bytes_give_a_reading_or_a_clear_error():
    rng, limits, outcomes = random.Random(1), FormatSettings(), set()
    pieces = [*"[]{}()'\";,=%.-\n 0", "...", "%{\n", "Inf", "NaN", "1e308", "1e-320", "mpc", ""]
    for _ in range(1000):
        words = CASE.encode().split(b" ")
        for _ in range(rng.randint(1, 3)):
            piece = rng.choice(pieces).encode() if rng.random() < 0.9 else rng.randbytes(9)
            words[rng.randrange(len(words))] = piece
        content = b" ".join(words) if rng.random() < 0.9 else rng.randbytes(60)
        looks_like_matpower(content)
        try:
            system = read_matpower(Upload(content, limits=limits)).value
            ENGINE.input_model.model_validate({"system": system})
            outcomes.add("read")
        except FileError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
