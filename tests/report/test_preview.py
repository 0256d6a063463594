import io

import pytest
from pypdf import PdfReader

from ccplanner.report.document import Document, Paragraph
from ccplanner.report.writers.pdf import page_pictures, render


@pytest.mark.parametrize("paragraphs", [1, 80])
def test_one_picture_for_each_page(paragraphs):
    document = Document("Title", ["Byline"], [Paragraph("Text.")] * paragraphs, "footer", "letter")
    widths = [int.from_bytes(png[16:20]) for png in page_pictures(document, 20)]
    assert widths == [170] * len(PdfReader(io.BytesIO(render(document))).pages)
