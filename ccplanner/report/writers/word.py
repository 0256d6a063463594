"""Word, with real headings and tables that can be edited."""

import io
from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt

from ccplanner.report.document import Bullets, Document, Equation, Heading, Paragraph, Plots, Table
from ccplanner.report.writers.shared import TEXT_WIDTH, chart_width, column_widths, paged_blocks, pictures, printable

_PAPER_INCHES = {"a4": (8.27, 11.69), "letter": (8.5, 11.0)}
_MOST_ROWS_KEPT_WHOLE = 20
# Each paragraph style's name in Word, its size, and its background.
_STYLES = {
    "answer": ("Answer", 15, ""),
    "quote": ("Protocol Paragraph", 10.5, "F4F6F8"),
    "note": ("Note", 10.5, "EEF5FB"),
    "warning": ("Warning", 10.5, "FDE3CE"),
    "code": ("Command", 9, "F4F6F8"),
    "small": ("Small", 9, ""),
    "cell": ("Table Text", 9, ""),
}


def render(document: Document) -> bytes:
    word, (width, height) = docx.Document(), _PAPER_INCHES[document.paper]
    about = word.core_properties
    about.title, about.author, about.comments = printable(document.title)[:255], "", ""
    about.created = about.modified = datetime.now(UTC)
    page = word.sections[0]
    page.page_width, page.page_height = Inches(width), Inches(height)
    page.left_margin = page.right_margin = Inches((width - TEXT_WIDTH) / 2)
    page.top_margin = page.bottom_margin = Inches(0.85)
    _add_styles(word)
    word.styles["Footer"].font.size = Pt(8)
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{printable(document.footer)}  ·  page ")
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    word.add_heading(printable(document.title), 0)
    for line in document.byline:
        word.add_paragraph(printable(line), "Small")
    for block in paged_blocks(document):
        if isinstance(block, Heading):
            word.add_heading(printable(block.text), block.level)
        elif isinstance(block, Paragraph):
            _paragraph(word, block)
        elif isinstance(block, Bullets):
            for item in block.items:
                word.add_paragraph(printable(item), "List Bullet")
        elif isinstance(block, Equation):
            equation = word.add_paragraph()
            equation.alignment, equation.add_run(block.text).font.name = WD_ALIGN_PARAGRAPH.CENTER, "Cambria Math"
        elif isinstance(block, Table):
            _table(word, block)
        else:
            _plots(word, block)
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _shading(fill: str) -> Any:
    return OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:color"): "auto", qn("w:fill"): fill})


def _add_styles(word: WordFile) -> None:
    """Named styles, so that the report can be restyled to match a protocol in one step."""
    word.styles["Normal"].font.name, word.styles["Normal"].font.size = "Calibri", Pt(10.5)
    word.styles["Normal"].paragraph_format.space_after = Pt(6)
    word.styles["Caption"].paragraph_format.space_before = Pt(8)
    for key, (name, size, fill) in _STYLES.items():
        style = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size, style.font.bold = word.styles["Normal"], Pt(size), key == "answer"
        if fill:
            style.element.get_or_add_pPr().append(_shading(fill))
    word.styles["Small"].paragraph_format.space_before = Pt(3)
    for edge in word.styles["Table Grid"].element.xpath(".//w:tblBorders/*"):
        edge.set(qn("w:color"), "B8BEC6")
    word.styles["Command"].font.name = "Courier New"
    cell = word.styles["Table Text"].paragraph_format
    cell.space_before = cell.space_after = Pt(2)
    cell.line_spacing = 1


def _paragraph(word: WordFile, block: Paragraph) -> None:
    paragraph = word.add_paragraph(printable(block.text), None if block.style == "body" else _STYLES[block.style][0])
    # An unfinished sentence belongs on the same page as whatever finishes it.
    paragraph.paragraph_format.keep_with_next = block.style == "answer" or (
        block.style == "body" and not block.text.endswith(".")
    )


def _table(word: WordFile, block: Table) -> None:
    word.add_paragraph(printable(block.title), "Caption").paragraph_format.keep_with_next = True
    table = word.add_table(len(block.rows) + 1, len(block.header), "Table Grid")
    table.autofit, letters = False, column_widths(block)
    widths = [Inches(TEXT_WIDTH * share / sum(letters)) for share in letters]
    for grid_column, width in zip(table.columns, widths, strict=True):
        grid_column.width = width
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    sides = [WD_ALIGN_PARAGRAPH.RIGHT if block.is_numeric(at) else None for at in range(len(widths))]
    style = word.styles["Table Text"].style_id
    for index, (row, cells) in enumerate(zip(table.rows, [block.header, *block.rows], strict=True)):
        stressed = index == 0 or index - 1 == block.marked
        for cell, text, width, side in zip(row.cells, cells, widths, sides, strict=True):
            cell.width, line = width, cell.paragraphs[0]
            # By its id, since looking a style up by name for each cell is slow.
            line._p.style, line.alignment = style, side
            line.paragraph_format.keep_with_next = index == 0 or len(block.rows) <= _MOST_ROWS_KEPT_WHOLE
            line.add_run(printable(text)).bold = stressed
            if stressed:
                cell._tc.get_or_add_tcPr().append(_shading("EEF5FB" if index else "E6E8EB"))
    _paragraph(word, Paragraph(block.note, "small"))


def _plots(word: WordFile, block: Plots) -> None:
    above, below = word.add_table(2, len(block.charts)).rows
    below._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
    for chart, png, frame, caption in zip(block.charts, pictures(block, "png"), above.cells, below.cells, strict=True):
        shape = frame.paragraphs[0].add_run().add_picture(io.BytesIO(png), width=Inches(chart_width(block)))
        shape._inline.docPr.set("descr", printable(chart.title))
        frame.paragraphs[0].paragraph_format.keep_with_next = True
        caption.paragraphs[0].style, caption.paragraphs[0].text = "Small", printable(chart.caption)
    # Word would otherwise join this table to the next.
    word.add_paragraph(style="Table Text")
