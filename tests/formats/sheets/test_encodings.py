import pytest

from formats.files import FileError, FileOptions, Upload
from formats.series import read_series
from formats.sheets import naming_encoding, read_sheet


def codes(read):
    return [warning.code for warning in read.warnings]


def load(header, encoding, /, **options):
    return Upload(f"{header}\n2739\n2682\n".encode(encoding), FileOptions(**options))


def fleet(names, encoding):
    return Upload("".join(f"{name},100\n" for name in ["name", *names]).encode(encoding))


@pytest.mark.parametrize(
    ("header", "encoding", "mw"),
    [
        *(("万kW", encoding, 27390) for encoding in ("shift_jis", "euc_jp", "gbk", "iso2022_jp")),
        ("実績(万kW)", "shift_jis", 27390),
        ("负荷(万千瓦)", "gb18030", 27390),
        ("Load (千kW)", "gbk", 2739),
        ("負載(萬kW)", "big5", 27390),
        *(("Нагрузка (ГВт)", page, 2739000) for page in ("cp1251", "koi8_r", "mac_cyrillic")),
    ],
)
def test_a_unit_is_never_garbled(header, encoding, mw):
    assert read_series(load(header, encoding), in_mw=True).value[0] == mw


def test_a_unit_that_may_be_hidden_is_refused_with_advice_that_works():
    with pytest.raises(FileError, match="`encoding`, perhaps to cp932"):
        read_sheet(load("Load (万)", "shift_jis"))
    assert read_sheet(load("Load (万)", "shift_jis", encoding="cp932")).rows[0] == ["Load (万)"]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Сургутская ГРЭС", "Братская ГЭС", "Курская АЭС"], "cp1251"),
        (["Сургутская ГРЭС", "Братская ГЭС", "Курская АЭС"], "koi8_r"),
        (["三峡", "大亚湾", "华能玉环", "秦山核电", "北仑电厂", "上海"], "gbk"),
        (["メガソーラー", "横浜火力", "黒部ダム"], "shift_jis"),
        (["고리", "한빛", "당진", "태안", "보령"], "cp949"),
    ],
)
def test_enough_words_tell_the_code_page(names, encoding):
    sheet = read_sheet(fleet(names, encoding))
    assert [row[0] for row in sheet.rows[1:]] == names
    assert codes(sheet) == ["encoding_detected"]


@pytest.mark.parametrize(
    "name", ["Süd", "Äänekoski", "AÇÃO", "Þjórsá", "€/MWh", "«\xa0été\xa0»", "Média (MWmed)"]
)
def test_western_files_are_read_as_they_are(name):
    sheet = read_sheet(fleet([name], "cp1252"))
    assert (sheet.rows[1][0], sheet.warnings, sheet.assumed_encoding) == (name, [], "cp1252")


def test_too_few_words_leave_the_numbers_and_a_warning():
    reading = read_series(load("수요", "cp949"), in_mw=True)
    assert (reading.value, codes(reading)) == ([2739, 2682], ["encoding_assumed"])
    assert "`encoding`" in reading.warnings[0].message


def refusal(upload):
    with pytest.raises(FileError) as refused:
        read_series(upload, in_mw=True)
    return str(refused.value), str(naming_encoding(refused.value, upload))


def test_a_refusal_names_the_encoding_in_place_of_garbled_headers():
    _, message = refusal(load("수요", "cp949", column="수요"))
    assert "`encoding`" in message
    assert message.isascii()


def test_a_refusal_names_the_encoding_only_if_it_was_assumed():
    plain, message = refusal(load("Łódź", "cp1250", column="Łódź"))
    assert message.startswith(plain.rstrip("."))
    assert "`encoding`" in message
    plain, message = refusal(load("Łódź", "utf-8", column="Kraków"))
    assert message == plain
