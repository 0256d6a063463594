"""Word, with real headings and tables that can be edited."""

import io
from datetime import UTC, datetime

import docx
from docx.document import Document as WordFile
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from ccplanner.report.document import Document, Equation, Heading, Paragraph, Plots, Table
from ccplanner.report.writers.shared import TEXT_WIDTH, chart_width, pictures, printable

_PAPER_INCHES = {"a4": (8.27, 11.69), "letter": (8.5, 11.0)}
_MOST_ROWS_KEPT_WHOLE = 20


def render(document: Document) -> bytes:
    word, (width, height) = docx.Document(), _PAPER_INCHES[document.paper]
    about = word.core_properties
    about.title, about.author, about.comments = printable(document.title)[:255], "", ""
    about.created = about.modified = datetime.now(UTC)
    page = word.sections[0]
    page.page_width, page.page_height = Inches(width), Inches(height)
    page.left_margin = page.right_margin = Inches((width - TEXT_WIDTH) / 2)
    word.styles["Footer"].font.size = Pt(8)
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{printable(document.footer)}  ·  page ")
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    word.add_heading(printable(document.title), 0)
    for line in document.byline:
        word.add_paragraph(printable(line))
    for block in document.blocks:
        if isinstance(block, Heading):
            word.add_heading(printable(block.text), block.level)
        elif isinstance(block, Paragraph):
            _paragraph(word, block)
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


def _paragraph(word: WordFile, block: Paragraph) -> None:
    paragraph = word.add_paragraph()
    # An unfinished sentence belongs on the same page as whatever finishes it.
    paragraph.paragraph_format.keep_with_next = block.style == "body" and not block.text.endswith(".")
    font = paragraph.add_run(printable(block.text)).font
    if block.style == "answer":
        font.bold, font.size = True, Pt(15)
    elif block.style == "warning":
        font.color.rgb = RGBColor(0xA8, 0x40, 0x00)
    elif block.style == "code":
        font.name, font.size = "Courier New", Pt(9)
    elif block.style == "small":
        font.size = Pt(9)


def _table(word: WordFile, block: Table) -> None:
    word.add_paragraph(printable(block.title), "Caption").paragraph_format.keep_with_next = True
    table = word.add_table(len(block.rows) + 1, len(block.header), "Table Grid")
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    for index, (row, cells) in enumerate(zip(table.rows, [block.header, *block.rows], strict=True)):
        for column, (cell, text) in enumerate(zip(row.cells, cells, strict=True)):
            line = cell.paragraphs[0]
            line.alignment = WD_ALIGN_PARAGRAPH.RIGHT if block.is_numeric(column) else WD_ALIGN_PARAGRAPH.LEFT
            line.paragraph_format.keep_with_next = index == 0 or len(block.rows) <= _MOST_ROWS_KEPT_WHOLE
            font = line.add_run(printable(text)).font
            font.bold, font.size = index == 0 or index - 1 == block.marked, Pt(9)
    _paragraph(word, Paragraph(block.note, "small"))


def _plots(word: WordFile, block: Plots) -> None:
    above, below = word.add_table(2, len(block.charts)).rows
    for chart, png, frame, caption in zip(block.charts, pictures(block, "png"), above.cells, below.cells, strict=True):
        shape = frame.paragraphs[0].add_run().add_picture(io.BytesIO(png), width=Inches(chart_width(block)))
        shape._inline.docPr.set("descr", printable(chart.title))
        frame.paragraphs[0].paragraph_format.keep_with_next = True
        caption.paragraphs[0].add_run(printable(chart.caption)).font.size = Pt(9)
    word.add_paragraph()
