import io
import unicodedata

import docx
import pytest
from lxml import etree
from pypdf import PdfReader

from ccplanner.report.document import Document, Equation
from ccplanner.report.mathematics import Brackets, Fraction, Power, Root, Sub, joined
from ccplanner.report.writers import pdf, web, word

EQUATION = Equation([Sub("SE", "1"), " < ", Root(Fraction("1,200.5", Power("m", "2"))), Brackets("θ", "||")])
DOCUMENT = Document("", [], [EQUATION], "")


@pytest.mark.parametrize(
    ("math", "text"),
    [
        (EQUATION.math, "SE₁ < √(1,200.5/m²)|θ|"),
        (Fraction("a + b", Sub("z", "α")), "(a + b)/zα"),
        (Fraction("1", Fraction("a", "b")), "1/(a/b)"),
        (Power("e", "2·z"), "e^(2·z)"),
        (joined(" + ", [Fraction("1", "24.08"), Fraction("1", "2e-05")]), "1/24.08 + 1/2e-05"),
    ],
)
def test_plain_text_has_the_brackets_it_needs(math, text):
    assert Equation(math).text == text


def test_word_gets_office_math():
    body = docx.Document(io.BytesIO(word.render(DOCUMENT))).element
    assert body.xpath("//w:p/m:oMathPara/m:oMath/m:sSub//m:t/text()") == ["SE", "1"]
    assert body.xpath("//m:rad/m:e/m:f/m:num//m:t/text()") == ["1,200.5"]
    assert body.xpath("//m:den/m:sSup//m:t/text()") == ["m", "2"]
    assert body.xpath("//m:r[m:rPr/m:nor]/m:t/text()") == ["SE"]


def test_the_web_page_gets_mathml():
    (math,) = etree.HTML(web.render(DOCUMENT)).xpath("//math")
    assert [len(node) for node in math.xpath(".//msub | .//msqrt/mfrac | .//msup")] == [2, 2, 2]
    assert math.xpath(".//mo/text()") == ["<", "|", "|"]


def test_the_pdf_sets_every_symbol():
    text = PdfReader(io.BytesIO(pdf.render(DOCUMENT))).pages[0].extract_text()
    assert all(symbol in unicodedata.normalize("NFKC", text) for symbol in ("SE", "<", "√", "1,200.5", "m", "θ"))
