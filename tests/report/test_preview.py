import io

from pypdf import PdfReader

from ccplanner.report.document import Appendix, Document, Paragraph
from ccplanner.report.writers import pdf


def test_sections_drawn_alone_are_the_pages_of_the_whole():
    text = [Paragraph(f"Line {number}.") for number in range(80)]
    blocks = [*text, Appendix("One"), *text[:3], Appendix("Two"), *text]
    document = Document("Title", ["Byline"], blocks, "footer", "letter")
    pages = pdf.Pages(document)
    assert len(pages) == len(PdfReader(io.BytesIO(pdf.render(document))).pages)
    whole = pdf._compiled(document, [pdf._part(part, drawn=True) for part in pdf._fitted(document)], "png", 40)
    assert [pages.pictures(page, 40)[page] for page in range(len(pages))] == whole
    assert len({pages.section(page) for page in range(len(pages))}) == 3
