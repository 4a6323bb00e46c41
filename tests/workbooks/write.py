"""Writes the workbooks beside it. Needs openpyxl, xlwt, msoffcrypto-tool, and LibreOffice's `soffice`."""

import shutil
import subprocess
import tempfile
from datetime import date
from pathlib import Path

import openpyxl
import xlwt
from msoffcrypto.format.ooxml import OOXMLFile
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HERE = Path(__file__).parent
HEADER = ["Policy ID", "Insurer Policy No", "Valid From", "Valid To"]
IDS = [f"018f4c2a-1b3e-7d8f-9a0b-00000000000{n}" for n in range(1, 4)]
START, END = date(2027, 4, 3), date(2028, 4, 2)


def issued() -> openpyxl.Workbook:
    """A summary, a hidden draft, a title, a padded number, merged dates, a total and a second sheet."""
    book = openpyxl.Workbook()
    book.active.append(["Policies issued", 3])
    draft, first, second = (book.create_sheet(name) for name in ["Draft", "April", "More"])
    draft.sheet_state = "hidden"
    for row in [HEADER, [IDS[0], "DRAFT-1"]]:
        draft.append(row)
    for row in [["Issued policies"], HEADER, [IDS[0], 123, START, END], [IDS[1], "SH/२७/2"], ["Total", 2]]:
        first.append(row)
    first["B3"].number_format = "00000"
    first.merge_cells("C3:C4")
    first.merge_cells("D3:D4")
    for row in [HEADER, [IDS[2], 900041, START, END]]:
        second.append(row)
    return book


def issued_with_xlwt() -> xlwt.Workbook:
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="MM/DD/YY")
    sheet = book.add_sheet("April")
    for column, heading in enumerate(HEADER):
        sheet.write(0, column, heading)
    for row, (policy, number) in enumerate(zip(IDS, [123, "SH/२७/2", 900041], strict=True), start=1):
        sheet.write(row, 0, policy)
        sheet.write(row, 1, number, xlwt.easyxf(num_format_str="00000"))
    sheet.write_merge(1, 3, 2, 2, START, day)
    sheet.write_merge(1, 3, 3, 3, END, day)
    return book


def save_with_libreoffice(book: openpyxl.Workbook, name: str, endings: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, f"{name}.xlsx")
        book.save(source)
        for ending in endings:
            command = ["soffice", "--headless", "--convert-to", ending, "--outdir", f"{folder}/out", source]
            subprocess.run(command, check=True)
            shutil.copy(f"{folder}/out/{name}.{ending}", HERE)


issued().save(HERE / "openpyxl.xlsx")
issued_with_xlwt().save(HERE / "xlwt.xls")

computed = issued()
computed["More"]["D2"] = "=EDATE(C2,12)-1"
computed["More"]["D2"].number_format = "dd/mm/yyyy"
computed.save(HERE / "openpyxl-formula.xlsx")
save_with_libreoffice(computed, "libreoffice", ["xlsx", "xls", "ods"])

hidden = issued()
hidden["More"].row_dimensions[2].hidden = True
save_with_libreoffice(hidden, "libreoffice-hidden-row", ["xlsx", "xls", "ods"])

struck = issued()
struck["More"]["B2"].font = Font(strike=True)
save_with_libreoffice(struck, "libreoffice-struck", ["xlsx", "xls", "ods"])

from_1904 = issued()
from_1904.epoch = CALENDAR_MAC_1904
from_1904.save(HERE / "openpyxl-1904.xlsx")
from_1904["More"]["C2"] = (START - date(1904, 1, 1)).days
from_1904["More"]["C2"].number_format = "General"
from_1904.save(HERE / "openpyxl-1904-day-number.xlsx")

with (HERE / "openpyxl.xlsx").open("rb") as plain, (HERE / "locked.xlsx").open("wb") as locked:
    OOXMLFile(plain).encrypt("secret", locked)
