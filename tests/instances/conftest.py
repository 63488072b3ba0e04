import pytest
from openpyxl import Workbook

from support.samples import SAMPLES, lay_out_companions


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, or a workbook given as {sheet: rows}, and return the path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def load(save, tmp_path, monkeypatch):
    """Read some content in the place of a sample."""
    monkeypatch.chdir(tmp_path)
    lay_out_companions(tmp_path)
    return lambda name, content: SAMPLES[name].load(save(content, "input" + SAMPLES[name].suffix))
