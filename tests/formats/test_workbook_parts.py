import io
import zipfile

import pytest

from formats.files import Upload
from formats.sheets import read_sheet


def links(**targets):
    found = (f'<Relationship Id="{k}" Type="x/{k}" Target="{v}"/>' for k, v in targets.items())
    return f"<Relationships>{''.join(found)}</Relationships>"


def read(text, folder="xl/", name="workbook.xml"):
    parts = {
        "_rels/.rels": links(officeDocument=f"/{folder}{name}"),
        f"{folder}{name}": '<workbook><sheet name="A" id="worksheet"/></workbook>',
        f"{folder}_rels/{name}.rels": links(worksheet="a.xml", sharedStrings="/words.xml"),
        f"{folder}a.xml": '<worksheet><row><c t="s"><v>0</v></c></row></worksheet>',
        "words.xml": f"<sst><si><t>{text}</t></si></sst>",
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, xml in parts.items():
            archive.writestr(path, xml)
    return read_sheet(Upload(content.getvalue())).rows


@pytest.mark.parametrize("folder", ["", "xl/", "a/b/"])
def test_parts_are_found_through_relationships(folder):
    assert read("Load", folder, "Book2.xml") == [["Load"]]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("_x6771__x4eac_", "東京"),
        ("_xD842__xDFB7_", "\U00020bb7"),
        ("_x005F_x0041_", "_x0041_"),
        ("_xD842_", "_xD842_"),
    ],
)
def test_escapes_are_decoded(written, meant):
    assert read(written) == [[meant]]
