"""The right worksheet of a workbook is found, or is asked for."""

import openpyxl
import pytest

from hstobit.errors import InputError
from tests.files.tiny import assert_clean, make_frame


def test_excel(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("first")
    for row in (["A title"], [], list(make_frame()), *make_frame().to_numpy().tolist()):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_clean(read((tmp_path / "a.xlsx").read_bytes(), left=0))
    book.copy_worksheet(sheet)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="more than one worksheet.*--sheet"):
        read((tmp_path / "a.xlsx").read_bytes(), left=0)
    assert_clean(read((tmp_path / "a.xlsx").read_bytes(), left=0, sheet="FIRST"))
