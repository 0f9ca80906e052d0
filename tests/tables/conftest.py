import openpyxl
import pytest

from stx_model.tables import TableOptions
from stx_model.tables.reader import read_table
from tests.tables.test_reader import WANTED


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "plant"
        if isinstance(content, dict):
            workbook = openpyxl.Workbook()
            for title, rows in content.items():
                sheet = workbook.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            workbook.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, WANTED, TableOptions(**options))

    return read_content
