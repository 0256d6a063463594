import io
from functools import partial

import pytest
import typst
from lxml import etree
from pypdf import PdfReader

from ccplanner.plots.chart import Axis, Chart, Line
from ccplanner.report.document import Appendix, Bullets, Document, Heading, Paragraph, Plots, Table
from ccplanner.report.writers import pdf, web, word_pages
from ccplanner.report.writers.columns import cut_to_fit
from ccplanner.report.writers.flow import laid_out, placed
from ccplanner.report.writers.style import DENSITIES, ROOMY

SENTENCE = "We expect 8% of controls to be exposed and wish to detect an odds ratio of 2.25 by conditional regression."
HEAVIEST = {"warnings": 4, "protocol": 220, "inputs": 20, "changes": 9, "methods": 5, "points": 7, "notes": 60}


def words(count):
    return " ".join((SENTENCE.split() * count)[:count])


def brief(warnings=1, protocol=110, inputs=8, changes=5, methods=4, points=4, notes=10):
    axis = Axis("Cases", 1, 3, ((1, "1"), (3, "3")))
    chart = Chart("Curve", axis, axis, [Line([1, 3], [1, 3], "blue")], words(28))
    return [
        Paragraph("233 cases and 233 controls", "answer"),
        Paragraph(words(20)),
        Paragraph(words(15), "small"),
        *[Paragraph(words(35), "warning")] * warnings,
        Heading("For the protocol"),
        Paragraph(words(protocol), "quote"),
        Table("Assumptions", ["Input", "Value", "Source"], [["Exposure among controls", "8%", words(8)]] * inputs),
        Plots([chart, chart], 2.5),
        Table("Sensitivity", ["If", "Cases", "Controls", "Power"], [[words(5), "1", "2", "3"]] * changes, words(12)),
        Table("Calculators", ["Method", "Used by", "Cases", "Controls", "Power"], [[words(3)] * 5] * methods),
        Heading("Not allowed for"),
        Bullets([words(20)] * points),
        Heading("References"),
        Bullets([words(25), *[words(35)] * (points - 1)], small=True),
        Heading("Notes"),
        Paragraph(f"{words(notes)} Finis."),
    ]


def pages_of(blocks, paper="a4", brief_pages=None):
    """The text of each page of the PDF, less its footer."""
    file = pdf.render(Document("Title", ["Byline"], blocks, "FOOTER", paper, brief_pages))
    return [page.extract_text().split("FOOTER")[0].strip() for page in PdfReader(io.BytesIO(file)).pages]


@pytest.mark.parametrize("paper", ["a4", "letter"])
@pytest.mark.parametrize("load", [{}, HEAVIEST], ids=["typical", "heaviest"])
def test_a_brief_takes_two_pages_and_its_appendix_starts_the_third(paper, load):
    pages = pages_of([*brief(**load), Appendix("Appendix"), Paragraph("Detail.")], paper, 2)
    assert len(pages) == 3
    assert pages[1].endswith("Finis.")
    assert pages[2].startswith("Appendix")


def test_the_heaviest_brief_fits_on_a_computer_without_calibri(monkeypatch):
    monkeypatch.setattr(typst, "compile", partial(typst.compile, ignore_system_fonts=True))
    assert len(pages_of(brief(**HEAVIEST), "letter", 2)) == 2


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_the_heaviest_brief_fits_by_the_estimate_for_word(paper):
    document = Document("Title", ["Byline"], brief(**HEAVIEST), "", paper, 2)
    page_count = partial(word_pages.page_count, document)
    assert page_count(laid_out(document, page_count)[0]) == 2


@pytest.mark.parametrize("paragraphs", [10, 35, 70])
def test_the_estimate_for_word_is_near_the_pdfs_count_and_not_below_it(paragraphs):
    blocks = [*brief(), *[Paragraph(words(45))] * paragraphs]
    estimate = word_pages.page_count(Document("Title", ["Byline"], blocks, ""), placed(blocks, ROOMY))
    assert estimate - len(pages_of(blocks)) in (0, 1)


def test_the_roomiest_density_that_fits_is_chosen_and_the_order_kept():
    blocks = brief()
    part, _ = laid_out(Document("", [], blocks, "", brief_pages=2), lambda part: 3 if part.density.body > 9 else 2)
    assert part.density.body == 9
    assert [type(item.block) for item in part.items] == [type(block) for block in blocks]


def test_without_a_limit_nothing_is_tightened():
    assert laid_out(Document("", [], brief(**HEAVIEST), ""), lambda _: 99)[0].density == ROOMY


def test_no_type_is_under_eight_points():
    assert min(style.size for density in DENSITIES for style in density.styles().values()) >= 8


def test_what_cannot_fit_runs_on():
    pages = pages_of(brief(notes=3000), brief_pages=2)
    assert len(pages) > 2
    assert pages[-1].endswith("Finis.")


@pytest.mark.parametrize(
    "blocks",
    [
        [Paragraph("Answer", "answer"), *[Paragraph(words(60), "warning")] * 40],
        [Paragraph("Answer", "answer"), Paragraph(words(2400), "warning")],
        [Paragraph("Line\n" * 120, "quote")],
        [Table("Sources", ["Input", "Source"], [["Exposure", words(2400)]])],
    ],
)
def test_what_is_taller_than_a_page_is_not_kept_on_one(blocks):
    assert len(pages_of(blocks)) >= 3


@pytest.mark.parametrize("lines", range(26, 37))
def test_a_warning_stays_with_its_answer_and_a_heading_with_its_text(lines):
    filler = [Paragraph("Filler.")] * lines
    answer = [Heading("Scenario"), Paragraph("Answer", "answer"), Paragraph(words(50)), Paragraph("Beware", "warning")]
    (page,) = (page for page in pages_of([*filler, *answer]) if "Beware" in page)
    assert "Scenario" in page
    for following in (Bullets([words(50)] * 9), Table("Long", ["Input"], [["Row"]] * 30), Paragraph(words(400))):
        assert not pages_of([*filler, Heading("Lonely"), following])[0].endswith(("Lonely", "Long", "Input"))


def test_the_web_page_boxes_an_answer_with_its_heading_and_warnings():
    page = etree.HTML(web.render(Document("Title", [], [Heading("Scenario"), *brief(warnings=2)], "")))
    box = page.xpath("//div[@class='together']")[0]
    assert [child.get("class", child.tag) for child in box] == ["h2", "answer", "body", "small", "warning", "warning"]


def test_each_part_of_a_cut_table_repeats_its_keys_and_the_last_has_the_note():
    table = Table("Wide", ["Exposure", "m", *["Power"] * 30], [["8%", "1", *["80.1%"] * 30]], "Note.", keys=2)
    *others, last = cut_to_fit(table)
    assert {tuple(part.rows[0][:2]) for part in [*others, last]} == {("8%", "1")}
    assert ({part.note for part in others}, last.note) == ({""}, "Note.")
