"""Word, with real headings, tables and equations that can be edited."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Any

import docx
from docx.document import Document as WordFile
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_LINE_SPACING, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor
from docx.table import Table as WordTable
from docx.text.paragraph import Paragraph as WordParagraph

from ccplanner.report.document import Bullets, Document, Equation, Heading, Paragraph, Plots, Table
from ccplanner.report.writers import style
from ccplanner.report.writers.columns import column_widths, row_lines
from ccplanner.report.writers.equations import omml
from ccplanner.report.writers.flow import TABLE_LINES_KEPT_WHOLE, Placed, laid_out, row_kept_with_next
from ccplanner.report.writers.shared import LABELS, LANGUAGE, byline, chart_width, pictures, printable
from ccplanner.report.writers.word_pages import page_count
from ccplanner.report.writers.word_styles import TABLE_STYLE, add_appendix_styles, add_styles, element, shading


def render(document: Document) -> bytes:
    """The document as a .docx file."""
    brief, appendix = laid_out(document, partial(page_count, document))
    word = docx.Document()
    _set_properties(word, document)
    _set_page(word, document)
    writer = _Writer(word, brief.density, add_styles(word, brief.density))
    writer.paragraph("title", document.title)
    writer.paragraph("byline", byline(document))
    writer.write(brief.items)
    if appendix.items and appendix.density != brief.density:
        writer = _Writer(word, appendix.density, add_appendix_styles(word, appendix.density))
    writer.write(appendix.items)
    if word.element.xpath("w:body/w:sectPr/preceding-sibling::*[1][self::w:tbl]"):
        # Word would otherwise end the file with a full line of its own.
        writer.spacer(1)
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _set_properties(word: WordFile, document: Document) -> None:
    about = word.core_properties
    about.title, about.author, about.comments = printable(document.title)[:255], "", ""
    about.created = about.modified = datetime.now(UTC)
    about.language = LANGUAGE
    for language in word.styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), LANGUAGE)
    settings = word.settings.element
    settings.find(qn("w:themeFontLang")).set(qn("w:val"), LANGUAGE)
    # python-docx's template is Word 2010's, which later versions open in Compatibility Mode.
    for mode in settings.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    # The schema requires this, and the template leaves it out.
    settings.find(qn("w:zoom")).set(qn("w:percent"), "100")


def _set_page(word: WordFile, document: Document) -> None:
    page = word.sections[0]
    width, height = style.PAPER[document.paper]
    page.page_width, page.page_height = Pt(width), Pt(height)
    page.left_margin = page.right_margin = Pt((width - style.TEXT_WIDTH) / 2)
    page.top_margin, page.bottom_margin = Pt(style.TOP_MARGIN), Pt(style.BOTTOM_MARGIN)
    page.header_distance = page.footer_distance = Pt(style.BOTTOM_MARGIN / 2)
    footer_style = word.styles["Footer"]
    footer_style.font.size, footer_style.font.color.rgb = Pt(style.FOOTER_SIZE), RGBColor.from_string(style.MUTED)
    footer_style.paragraph_format.tab_stops.clear_all()
    footer_style.paragraph_format.tab_stops.add_tab_stop(Pt(style.TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{printable(document.footer)}\t")
    footer._p.append(element("fldSimple", instr="PAGE"))
    footer.add_run(" / ")
    footer._p.append(element("fldSimple", instr="NUMPAGES"))


class _Writer:
    """Adds blocks to a Word file at one density. `word_pages` mirrors it, and must be changed with it."""

    def __init__(self, word: WordFile, density: style.Density, style_ids: dict[str, str]) -> None:
        self._word = word
        self._density = density
        self._styles = density.styles()
        self._style_ids = style_ids

    def write(self, items: Sequence[Placed]) -> None:
        for item in items:
            match block := item.block:
                case Heading():
                    self._first_paragraph(item).add_run(printable(block.text))
                case Paragraph():
                    paragraph = self._first_paragraph(item)
                    if block.style in LABELS:
                        paragraph.add_run(LABELS[block.style]).bold = True
                    paragraph.add_run(printable(block.text))
                case Bullets():
                    for index, text in enumerate(block.items):
                        paragraph = self.paragraph(item.role) if index else self._first_paragraph(item)
                        paragraph.add_run(printable(text))
                case Equation():
                    xml = f"<m:oMathPara {nsdecls('m', 'w')}><m:oMath>{omml(block.math)}</m:oMath></m:oMathPara>"
                    self._first_paragraph(item)._p.append(parse_xml(xml))
                case Table():
                    self._table(item, block)
                case Plots():
                    self._plots(item, block)

    def paragraph(self, role: str, text: str = "") -> WordParagraph:
        return self._styled(self._word.add_paragraph(printable(text)), role)

    def spacer(self, height: float) -> WordParagraph:
        """Add an empty paragraph of an exact height in points."""
        paragraph = self._word.add_paragraph()
        paragraph.paragraph_format.line_spacing = Pt(height)
        paragraph.paragraph_format.line_spacing_rule = WD_LINE_SPACING.EXACTLY
        return paragraph

    def _styled(self, paragraph: WordParagraph, role: str) -> WordParagraph:
        # The style is set by its id, since looking a style up by name for each cell is slow.
        paragraph._p.style = self._style_ids[role]
        return paragraph

    def _first_paragraph(self, item: Placed) -> WordParagraph:
        """Add a block's first paragraph, still empty, with the block's spacing and page breaks."""
        paragraph = self.paragraph(item.role)
        layout = paragraph.paragraph_format
        if item.keep_with_next:
            layout.keep_with_next = True
        if item.whole:
            layout.keep_together = True
        if item.before != self._styles[item.role].before:
            layout.space_before = Pt(item.before)
        return paragraph

    def _table(self, item: Placed, block: Table) -> None:
        title = self._first_paragraph(item)
        title.add_run(printable(block.title))
        title.paragraph_format.space_after = Pt(self._styles["small"].before)
        table = self._grid(len(block.rows) + 1, column_widths(block, self._density.small))
        table.style = TABLE_STYLE
        for row, lines in zip(table.rows, row_lines(block, self._density.small), strict=True):
            # Word cuts off a row that may not split and is taller than the page.
            if lines <= TABLE_LINES_KEPT_WHOLE:
                row._tr.get_or_add_trPr().append(element("cantSplit"))
        table.rows[0]._tr.get_or_add_trPr().append(element("tblHeader"))
        numeric = [block.is_numeric(column) for column in range(len(block.header))]
        for index, (row, cells) in enumerate(zip(table.rows, [block.header, *block.rows], strict=True)):
            marked = index - 1 == block.marked
            for cell, text, is_numeric in zip(row.cells, cells, numeric, strict=True):
                line = self._styled(cell.paragraphs[0], "cell")
                line.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_numeric else WD_ALIGN_PARAGRAPH.LEFT
                line.paragraph_format.keep_with_next = row_kept_with_next(item, index)
                line.add_run(printable(text)).bold = index == 0 or marked
                if marked:
                    cell._tc.get_or_add_tcPr().append(shading(style.MARKED))
        if block.note:
            self.paragraph("small", block.note)

    def _plots(self, item: Placed, block: Plots) -> None:
        # A table has no space before it, and Word would join it to a table just above.
        self.spacer(item.before).paragraph_format.keep_with_next = True
        width = chart_width(block)
        # Every other column is a gutter.
        table = self._grid(2, ([width * 72, style.PLOT_GUTTER] * len(block.charts))[:-1])
        _remove_padding(table)
        above, below = table.rows
        below._tr.get_or_add_trPr().append(element("cantSplit"))
        for cell in above.cells:
            self._styled(cell.paragraphs[0], "small").paragraph_format.space_before = Pt(0)
            cell.paragraphs[0].paragraph_format.keep_with_next = True
        for cell in below.cells:
            self._styled(cell.paragraphs[0], "small")
        places = zip(block.charts, pictures(block, "png"), above.cells[::2], below.cells[::2], strict=True)
        for chart, png, frame, caption in places:
            shape = frame.paragraphs[0].add_run().add_picture(io.BytesIO(png), Inches(width), Inches(block.height))
            shape._inline.docPr.set("descr", printable(chart.alternative))
            # By default LibreOffice gives a picture a margin, which pushes its edge out of the cell.
            for side in "TBLR":
                shape._inline.set(f"dist{side}", "0")
            caption.paragraphs[0].add_run(printable(chart.caption))

    def _grid(self, rows: int, widths: Sequence[float]) -> WordTable:
        """Add an empty table with columns of fixed widths.

        Word reads widths from the cells, and LibreOffice from the grid and the table, so all three are set.
        """
        table: WordTable = self._word.add_table(rows, len(widths))
        table.autofit = False
        lengths = [Pt(width) for width in widths]
        total: Any = table._tbl.tblPr.find(qn("w:tblW"))
        total.set(qn("w:type"), "dxa")
        total.set(qn("w:w"), str(sum(length.twips for length in lengths)))
        for column, length in zip(table.columns, lengths, strict=True):
            column.width = length
        for row in table.rows:
            for cell, length in zip(row.cells, lengths, strict=True):
                cell.width = length
        return table


def _remove_padding(table: WordTable) -> None:
    margins = element("tblCellMar")
    for side in ("left", "right"):
        margins.append(element(side, w=0, type="dxa"))
    table._tbl.tblPr.insert_element_before(margins, "w:tblLook")
