import html
import io

import docx
import pytest
from pypdf import PdfReader

from ccplanner.plots.chart import Axis, Chart, Line
from ccplanner.report.document import Appendix, Bullets, Document, Equation, Figure, Heading, Paragraph, Plots, Table
from ccplanner.report.mathematics import Fraction, Root
from ccplanner.report.writers import pdf, web, word
from ccplanner.report.writers.export import write_report

TYPED = 'p<α #x *y* $z$ -- "é" <b>'
AXIS = Axis("Cases", 1, 3, ((1, "1"), (3, "3")))
BLOCKS = [
    Heading(f"Heading {TYPED}"),
    *(Paragraph(f"{style} {TYPED}\x07", style) for style in ("body", "answer", "quote", "note", "warning", "small")),
    Table("Sizes", ["Method", "Cases"], [[f"Cell {TYPED}", Figure("1,500", 1500)]], marked=0),
    Equation(Root(["1 + ", Fraction("1", "m")])),
    Plots([Chart("Curve", AXIS, AXIS, [Line([1, 3], [1, 3], "blue")], f"Caption {TYPED}")]),
    Appendix(f"Appendix {TYPED}"),
    Bullets([f"Item {TYPED}"], small=True),
]


def text_of(path):
    if path.suffix == ".pdf":
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    if path.suffix == ".docx":
        return "".join(docx.Document(path).element.xpath("//w:t/text()"))
    source = path.read_text(encoding="utf-8")
    assert "<b>" not in source
    return html.unescape(source)


@pytest.mark.parametrize("ending", [".pdf", ".docx", ".html"])
def test_text_prints_as_typed_in_every_block(tmp_path, ending):
    path = tmp_path / f"report{ending}"
    write_report(Document(f"Title {TYPED}", [], BLOCKS, "footer"), path)
    text = text_of(path)
    for place in ("Title", "Heading", "body", "answer", "quote", "note", "warning", "small", "Cell", "Caption"):
        assert f"{place} {TYPED}" in text
    assert f"Appendix {TYPED}" in text
    assert f"Item {TYPED}" in text
    assert "1,500" in text


@pytest.mark.parametrize("ending", [".pdf", ".docx", ".html"])
def test_a_warning_says_that_it_is_one(tmp_path, ending):
    write_report(Document("Title", [], BLOCKS, "footer"), tmp_path / f"report{ending}")
    assert text_of(tmp_path / f"report{ending}").count("Warning: ") == 1


def test_a_charts_alternative_is_plain_sentences():
    marks = [Line([1], [1], "blue", "No effect"), Line([1], [1], "blue", "No effect"), Line([1], [1], "red", "Effect")]
    x, y = Axis("Odds ratio", 1, 3, (), log=True), Axis("", 0, 1, ())
    chart = Chart("Where will it fall?", x, y, marks, "Power is 80%.", description="Two curves overlap")
    assert chart.alternative == (
        "Where will it fall? Horizontal axis: Odds ratio, on a log scale. Legend: No effect; Effect. "
        "Two curves overlap. Power is 80%."
    )


def test_every_format_carries_the_alternative():
    document = Document("Title", [], BLOCKS, "footer")
    alternative = f"Curve. Horizontal axis: Cases. Vertical axis: Cases. Caption {TYPED}."
    assert docx.Document(io.BytesIO(word.render(document))).element.xpath("//wp:docPr/@descr") == [alternative]
    assert f'alt="{html.escape(alternative)}"' in web.render(document).decode()
    structure = PdfReader(io.BytesIO(pdf.render(document))).root_object["/StructTreeRoot"]
    assert list(alternatives_in(structure)) == ["√(1 + 1/m)", alternative]


def alternatives_in(node):
    node = node.get_object()
    if isinstance(node, list):
        for child in node:
            yield from alternatives_in(child)
    elif isinstance(node, dict):
        if "/Alt" in node:
            yield node["/Alt"]
        if "/K" in node:
            yield from alternatives_in(node["/K"])


def test_pdf_plots_are_vectors_on_the_chosen_paper(tmp_path):
    write_report(Document("Title", [], BLOCKS, "footer", "letter"), tmp_path / "report.PDF")
    pages = PdfReader(tmp_path / "report.PDF").pages
    assert not any(page.images for page in pages)
    assert (pages[0].mediabox.width, pages[0].mediabox.height) == (612, 792)


def test_an_unknown_ending_names_the_known_ones(tmp_path):
    with pytest.raises(ValueError, match=r"\.docx, \.pdf, \.html"):
        write_report(Document("Title", [], [], "footer"), tmp_path / "report.txt")


def test_a_long_command_copies_out_of_the_pdf_whole(tmp_path):
    command = "ccplanner size" + " --controls-per-case 4" * 9
    write_report(Document("Title", ["Byline"], [Paragraph(command, "code")], "footer"), tmp_path / "report.pdf")
    assert command in PdfReader(tmp_path / "report.pdf").pages[0].extract_text().replace("\\\n", "")


@pytest.mark.parametrize("ending", [".pdf", ".docx", ".html"])
def test_a_table_too_wide_for_the_page_is_continued_whole(tmp_path, ending):
    figures = [Figure(f"{1000 + n:,}", 1000 + n) for n in range(30)]
    table = Table("Wide", ["Row", *(f"c{n}" for n in range(30))], [["first", *figures]])
    write_report(Document("Title", [], [table], "footer"), tmp_path / f"report{ending}")
    text = text_of(tmp_path / f"report{ending}")
    assert text.count("first") == text.count("Wide (continued)") + 1 > 2
    assert all(figure.text in text for figure in figures)
