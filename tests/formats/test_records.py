import io
import random
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from engines.conjectural.network.schema import PtdfLine
from engines.conjectural.schema import Firm
from engines.network.lines import Line
from engines.spot.auction.schema import AuctionBidder
from engines.spot.pool.schema import PoolGenerator
from engines.system.generators import SystemGenerator
from formats.files import FileError, FileOptions, FileTooLargeError, Upload
from formats.records import read_records
from formats.settings import FormatSettings
from tests.support.mutation import mutated, with_mutated_part

TYPED = Path(__file__).parents[1] / "data" / "typed"
HEADER = ["name", "capacity_mw", "price"]
HEAD = "name,capacity_mw,price\n"
ONE = [{"name": "A", "capacity_mw": 1200.5, "price": 30.0}]


def read(content, model=PoolGenerator, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_records(Upload(content, FileOptions(**options)), model)


def codes(reading):
    return [warning.code for warning in reading.warnings]


def workbook(*sheets, formats=(), cells=()):
    book = openpyxl.Workbook()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{index}")
        for row in rows:
            sheet.append(row)
    for reference, code in formats:
        sheet[reference].number_format = code
    for reference, value in cells:
        sheet[reference] = value
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize("name", ["fleet_german_excel.csv", "fleet_utf16.txt"])
def test_typed_fleets_equal_the_clean_one(name):
    clean = read((TYPED / "fleet.csv").read_bytes())
    typed = read((TYPED / name).read_bytes())
    assert (typed.value, typed.warnings) == (clean.value, [])
    assert clean.value[5]["capacity_mw"] == 2420


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"{HEAD}A,1200.5,30".encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
        ),
        "sep=|\rNAME|CAPACITY_MW|PRICE|\rA|1'200.5|$30|\r",
        "Fleet, 2030\n\n# a, b\nPlant;;Pmax [GW];Bid (ct/kWh)\nA;;1,2005;3\n",
        "Unit\tCapacity in kW\tprice_eur_per_mwh\nA\t1\u202f200\u202f500\t30 €\n",
        "name,mw,price_per_mwh\n,MW,$\nA,1200.5,30\n",
        "name,capacity,price\n,GW,€/MWh\nA,1.2005,30\n",
        f'{HEAD}"A" , "1,200.5" , 30\nTotal,1200.5,\n\nSource: the operator, 2030\n',
        workbook([["Read me"]], [["Fleet"], [], [None, *HEADER], [None, "A", 1200.5, "30"]]),
    ],
    ids=range(13),
)
def test_forms_of_one_table(content):
    assert read(content).value == ONE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f'{HEAD}\nA,"1,234",3', "row 3, column 'capacity_mw'.*1234 or 1.234.*`decimal`"),
        ("name;mw;price\n1.5;1.234;3", "1.234 or 1234"),
        ("name;mw;price\nA;1.5;3,5", "column 'price'.*one mark"),
        (f"{HEAD}A,1,200,30", "Row 2 has more cells"),
        (f"{HEAD}A,,30", "row 2, column 'capacity_mw', there is no value"),
        (f"{HEAD}A,5%,30", "per cent"),
        (f"{HEAD}A,1e999,30", "not a number"),
        (f'{HEAD}"A,1,2\nB,1,2', "row 2 a quotation mark"),
        (f"{HEAD}A,1,2\nSubtotal,1,2\nB,1,2", "Row 3 looks like a subtotal"),
        (f"{HEAD}# A,1,2\nB,1,2", "Row 2 may be commented out"),
        ("name,capacity (MWh),price\nA,1,2", "unit does not fit"),
        ("name,mw,price (k€/MWh)\nA,1,2", "unit does not fit"),
        ("name,capacity,pmax,price\nA,1,2,3", "both give `capacity_mw`"),
        ("name,price\nA,1", "No column gives `capacity_mw`"),
        (workbook([HEADER, ["A", 1, "#DIV/0!"]]), "row 2, column 'price'.*#DIV/0!"),
        (workbook([HEADER, ["#N/A", 1, 2]]), "column 'name'.*#N/A"),
        (workbook([HEADER, ["A", 1, "=1+1"]]), "never calculated"),
        (workbook([HEADER, [date(2030, 1, 2), 1, 2]]), "become the date"),
        (workbook([[1]], [[2]]), "option `sheet`"),
        (f"{HEAD}Süd Süß,1,2".encode() + b"\xff", "not valid utf-8"),
        (f"{HEAD},kW,€\nA,1,2", "unit differs"),
    ],
    ids=range(21),
)
def test_refusals(content, message):
    with pytest.raises(FileError, match=message):
        read(content)


def test_a_formula_stored_as_zero_is_refused():
    with xlsxwriter.Workbook(saved := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["A", 5, "=B2*2"])
    with pytest.raises(FileError, match="never calculated"):
        read(saved.getvalue())


def test_options_settle_what_the_file_leaves_open():
    assert read("name;mw;price\nA;1,234;−3", decimal=",").value == [
        {"name": "A", "capacity_mw": 1.234, "price": -3}
    ]
    assert read(workbook([[1]], [HEADER, ["A", 1200.5, 30]]), sheet="s1").value == ONE
    polish = f"{HEAD}Łódź,1,2".encode("cp1250")
    assert codes(read(polish)) == ["encoding_assumed"]
    assert read(polish, encoding="windows-1250").value[0]["name"] == "Łódź"


def test_workbook_formats_keep_names_and_shares():
    rows = [[*HEADER, "Efficiency (%)"], [7, 1, 2, 0.45], [1.0, 1, 2, 45]]
    items = read(workbook(rows, formats=[("A2", "000"), ("D2", "0.0%")])).value
    assert [(item["name"], item["efficiency"]) for item in items] == [("007", 0.45), ("1", 0.45)]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("name,mw,price,fuel\nA,1,2,gas", "columns_ignored"),
        (f"{HEAD}A,1,2\nTOTAL,1,2", "rows_ignored"),
        (f"{HEAD}A,1,2\nB,2,2\nEverything,3,2", "possible_total"),
        (f"{HEAD}A,1,€2\nB,2,£2", "mixed_currencies"),
        ("name,mw,price,efficiency %\nA,1,2,0.4", "small_percentages"),
    ],
)
def test_warnings(content, code):
    assert codes(read(content)) == [code]


def test_empty_cells_take_the_default():
    [line] = read("Line,From,To,X (p.u.),Rating (MW),Circuits\nL,007,2,0.1,,2", Line).value
    assert line == {"name": "L", "from_bus": "007", "to_bus": "2", "reactance": 0.1, "circuits": 2}


def test_rows_are_grouped_into_firms():
    table = "Firm,CV,Plant,Cost\nA,0,a1,10\nB,-1,b1,20\n\nA,,a2,30\n"
    reading = read(table, Firm)
    first, second = map(Firm.model_validate, reading.value)
    assert [resource.cost for resource in first.resources] == [10, 30]
    assert second.cv == -1
    assert reading.locate((0, "resources", 1, "cost")) == "row 5, column 'Cost'"
    assert reading.locate((1, "cv", "<number>")) == "row 3, column 'CV'"
    with pytest.raises(FileError, match="row 6, `cv`"):
        read(f"{table}A,1,a3,5", Firm)


def test_blocks_are_grouped_and_mappings_are_refused():
    [bidder] = read("bidder,MW,price\nA,5,10\nA,6,20", AuctionBidder).value
    assert bidder["blocks"] == [{"mw": 5, "price": 10}, {"mw": 6, "price": 20}]
    with pytest.raises(FileError, match=r"`ptdf`.*JSON"):
        read("name\nL", PtdfLine)


@pytest.mark.parametrize("limit", ["max_upload_bytes", "max_unpacked_bytes", "max_file_cells"])
def test_limits_name_their_setting(limit):
    upload = Upload(workbook([HEADER, ["A", 1, 2]]), limits=FormatSettings(**{limit: 5}))
    with pytest.raises(FileTooLargeError, match=f"GRIDCLEAR_{limit.upper()}"):
        read_records(upload, PoolGenerator)


def test_a_far_cell_or_one_long_row_allocates_no_rectangle():
    for content in workbook([HEADER], cells=[("XFD1048576", 1)]), "a," * 9000 + "\n1,2" * 9000:
        with pytest.raises(FileTooLargeError, match="GRIDCLEAR_MAX_FILE_CELLS"):
            read(content)


def test_any_bytes_give_a_reading_or_a_file_error():
    rng = random.Random(4)
    book = workbook([HEADER, ["A", 1, 2]])
    samples = [book, *(path.read_bytes()[:300] for path in sorted(TYPED.glob("fleet*")))]
    contents = [rng.randbytes(size) for size in range(100)]
    contents += [mutated(rng.choice(samples), rng) for _ in range(900)]
    contents += [with_mutated_part(book, rng) for _ in range(200)]
    outcomes = set()
    for content in contents:
        try:
            outcomes.add(bool(read(content).value))
        except FileError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_the_slopes_of_a_bid_are_prices_since_they_run_over_a_share_of_capacity():
    header = "name,max_mw,bidding.base_price,bidding.m1 (EUR/kWh),bidding.m2 (EUR/MWh)"
    (generator,) = read(f"{header}\nA,9,20,0.004,30\n", SystemGenerator).value
    assert (generator["bidding"]["m1"], generator["bidding"]["m2"]) == (4, 30)
