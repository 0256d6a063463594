import io

import docx
import pytest
from lxml import etree

from ccplanner.report.document import Appendix, Document, Heading, Paragraph, Table
from ccplanner.report.writers import word
from ccplanner.report.writers.measure import text_width
from ccplanner.report.writers.style import ROOMY, SIDE_PADDING, TEXT_WIDTH
from tests.report.test_pages import HEAVIEST, brief
from tests.report.test_writers import BLOCKS

# The schema's order, for the elements that a report uses. Word refuses some files that break it.
ORDERS = {
    "pPr": "pStyle keepNext keepLines pageBreakBefore widowControl numPr pBdr shd tabs spacing ind "
    "contextualSpacing jc outlineLvl rPr",
    "pBdr": "top left bottom right",
    "tblPr": "tblStyle tblStyleRowBandSize tblStyleColBandSize tblW tblInd tblBorders tblLayout tblCellMar tblLook",
    "tcPr": "tcW tcBorders shd",
    "style": "name basedOn next link uiPriority semiHidden unhideWhenUsed qFormat rsid pPr rPr tblPr tcPr tblStylePr",
}


def opened(blocks, brief_pages=None):
    return docx.Document(io.BytesIO(word.render(Document("Title", [], blocks, "footer", brief_pages=brief_pages))))


def widths_of(table):
    """In points, once the cells, the grid and the table are seen to agree."""
    (written,) = opened([table]).tables
    grid = [column.width for column in written.columns]
    assert all([cell.width for cell in row.cells] == grid for row in written.rows)
    assert written._tbl.xpath("w:tblPr/w:tblW[@w:type='dxa']/@w:w") == [str(sum(width.twips for width in grid))]
    assert not written.autofit
    return [width.pt for width in grid]


def test_it_is_a_current_file_in_a_named_language():
    file = opened([])
    assert file.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']/@w:val") == ["15"]
    assert file.styles.element.xpath("w:docDefaults//w:lang/@w:val") == ["en-GB"]


def test_pages_are_numbered_and_headers_repeat():
    file = opened(BLOCKS)
    assert file.sections[0].footer._element.xpath("//w:fldSimple/@w:instr") == ["PAGE", "NUMPAGES"]
    assert file.element.xpath("//w:tr[1]/w:trPr/w:tblHeader")


@pytest.mark.parametrize("parent", ORDERS)
def test_elements_are_in_the_schemas_order(parent):
    file = opened([*brief(**HEAVIEST), *BLOCKS[::-1]], brief_pages=2)
    for node in [*file.element.xpath(f"//w:{parent}"), *file.styles.element.xpath(f"//w:{parent}")]:
        names = [etree.QName(child).localname for child in node]
        assert names == sorted(names, key=ORDERS[parent].split().index)


def test_a_long_source_wraps_and_short_columns_do_not():
    row = ["Exposure among controls", "8%", "A national survey. " * 20]
    widths = widths_of(Table("Assumptions", ["Input", "Value", "Source"], [row]))
    assert sum(widths) == pytest.approx(TEXT_WIDTH, abs=0.5)
    assert widths[0] > text_width(row[0], ROOMY.small) + 2 * SIDE_PADDING
    assert widths[1] < widths[0] < widths[2]


def test_a_narrow_table_stays_narrow():
    assert sum(widths_of(Table("Sizes", ["m", "Cases"], [["1", "233"]]))) < TEXT_WIDTH / 3


def test_a_row_taller_than_the_page_may_split():
    file = opened([Table("Sources", ["Input", "Source"], [["Short", "Survey"], ["Long", "Survey " * 2000]])])
    assert [bool(row.xpath("w:trPr/w:cantSplit")) for row in file.element.xpath("//w:tr")] == [True, True, False]


def test_an_answer_is_chained_to_its_heading_and_its_last_warning():
    styles = ["answer", "body", "small", "warning", "note", "body", "warning", "body"]
    file = opened([Heading("Scenario"), *(Paragraph("Text.", style) for style in styles)])
    layouts = [paragraph.paragraph_format for paragraph in file.paragraphs[2:]]
    assert [bool(layout.keep_with_next) for layout in layouts] == [True] * 5 + [False] * 4
    assert all(layout.keep_together for layout in layouts)


def test_an_appendix_starts_a_page_and_is_roomier_than_a_tight_brief():
    file = opened([*brief(**HEAVIEST), Appendix("Appendix"), Paragraph("Detail.")], brief_pages=2)
    notes, heading, detail = file.paragraphs[-3:]
    assert heading.style.base_style.paragraph_format.page_break_before
    assert 8 <= notes.style.font.size.pt < detail.style.font.size.pt == ROOMY.body
