"""Word's named styles, so that the report can be restyled to match a protocol in one step."""

from typing import Any

from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_LINE_SPACING
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from ccplanner.report.writers.style import (
    ACCENT,
    BULLET_INDENT,
    MUTED,
    RULE,
    SIDE_PADDING,
    Density,
    TextStyle,
)

TABLE_STYLE = "Report Table"
# These lengths are in points.
BYLINE_PADDING = 4
LIGHT_RULE = 0.5
FIRM_RULE = 0.75
_BAR = 2

_NAMES = {
    "body": "Body Text",
    "title": "Title",
    "byline": "Byline",
    "heading1": "Heading 1",
    "heading2": "Heading 2",
    "appendix": "Appendix Heading",
    "answer": "Answer",
    "small": "Small",
    "quote": "Protocol Paragraph",
    "note": "Note",
    "warning": "Warning",
    "code": "Command",
    "bullet": "List Bullet",
    "small_bullet": "Small Bullet",
    "equation": "Equation",
    "table_title": "Caption",
    "cell": "Table Text",
}
# These roles take their outline level or their bullet from a built-in style.
_BASES = {"appendix": "Heading 1", "small_bullet": "List Bullet"}


def element(tag: str, **attributes: object) -> Any:
    """A WordprocessingML element with these attributes."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def shading(fill: str) -> Any:
    return element("shd", val="clear", color="auto", fill=fill)


def add_styles(word: WordFile, density: Density) -> dict[str, str]:
    """Add the report's styles to a Word file, and return each role's style id."""
    normal = word.styles["Normal"]
    normal.font.name, normal.font.size = "Calibri", Pt(density.body)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(0), 1
    _add_table_style(word)
    ids = {}
    for role, text in density.styles().items():
        style = _blank_style(word, _NAMES[role], _BASES.get(role, "Normal"))
        _decorate(style, role, text)
        _set_sizes(style, role, text)
        ids[role] = style.style_id
    return ids


def add_appendix_styles(word: WordFile, density: Density) -> dict[str, str]:
    """Add styles for an appendix that is roomier than its brief, and return each role's style id.

    They differ from the brief's styles in size alone.
    """
    ids = {}
    for role, text in density.styles().items():
        style = _blank_style(word, f"{_NAMES[role]} in Appendix", _NAMES[role])
        _set_sizes(style, role, text)
        ids[role] = style.style_id
    return ids


def _blank_style(word: WordFile, name: str, base: str) -> Any:
    """The style of that name, made if need be, with nothing set but its base, outline level and bullet."""
    style = word.styles[name] if name in word.styles else word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    for setting in style.element.xpath("w:rPr | w:pPr/*[not(self::w:outlineLvl or self::w:numPr)]"):
        setting.getparent().remove(setting)
    style.base_style = word.styles[base]
    return style


def _decorate(style: Any, role: str, text: TextStyle) -> None:
    # Borders and shading go in first, since python-docx puts what it knows in the schema's order around them.
    properties = style.element.get_or_add_pPr()
    if text.fill:
        properties.append(_panel_borders(text))
        properties.append(shading(text.fill))
    elif role == "byline":
        properties.append(element("pBdr"))
        properties[-1].append(_border("bottom", FIRM_RULE, ACCENT, BYLINE_PADDING))
    style.font.bold, style.font.color.rgb = text.bold, RGBColor.from_string(text.colour)
    layout = style.paragraph_format
    layout.widow_control = True
    if text.fill:
        # Word draws a paragraph's borders outside its indents.
        layout.left_indent = layout.right_indent = Pt(SIDE_PADDING)
    if role in ("bullet", "small_bullet"):
        layout.left_indent, layout.first_line_indent = Pt(BULLET_INDENT), Pt(-BULLET_INDENT)
    if role in ("heading1", "heading2", "table_title"):
        layout.keep_with_next = True
    if role == "appendix":
        layout.page_break_before = True
    if role == "code":
        style.font.name = "Courier New"


def _set_sizes(style: Any, role: str, text: TextStyle) -> None:
    style.font.size = Pt(text.size)
    layout = style.paragraph_format
    layout.space_before = Pt(text.before)
    if role == "cell":
        layout.space_before = layout.space_after = Pt(text.padding)
    # Not exactly, or pictures, equations and text that is later enlarged would be clipped.
    layout.line_spacing, layout.line_spacing_rule = Pt(text.line), WD_LINE_SPACING.AT_LEAST


def _panel_borders(text: TextStyle) -> Any:
    """A panel's borders. Shading reaches as far as the borders, so borders of its own colour pad it."""
    borders = element("pBdr")
    borders.append(_border("top", LIGHT_RULE, text.fill, text.padding))
    borders.append(_border("left", _BAR, text.bar or text.fill, SIDE_PADDING - _BAR))
    borders.append(_border("bottom", LIGHT_RULE, text.fill, text.padding))
    borders.append(_border("right", _BAR, text.fill, SIDE_PADDING - _BAR))
    return borders


def _border(side: str, width: float, colour: str, space: float) -> Any:
    return element(side, val="single", sz=round(width * 8), space=round(space), color=colour)


def _add_table_style(word: WordFile) -> None:
    firm = f'w:val="single" w:sz="{FIRM_RULE * 8:.0f}" w:space="0" w:color="{MUTED}"'
    light = f'w:val="single" w:sz="{LIGHT_RULE * 8:.0f}" w:space="0" w:color="{RULE}"'
    padding = f'w:w="{Pt(SIDE_PADDING).twips}" w:type="dxa"'
    style = f"""
        <w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
          <w:name w:val="{TABLE_STYLE}"/>
          <w:basedOn w:val="TableNormal"/>
          <w:tblPr>
            <w:tblBorders><w:top {firm}/><w:bottom {firm}/><w:insideH {light}/></w:tblBorders>
            <w:tblCellMar><w:left {padding}/><w:right {padding}/></w:tblCellMar>
          </w:tblPr>
          <w:tblStylePr w:type="firstRow">
            <w:tcPr><w:tcBorders><w:bottom {firm}/></w:tcBorders></w:tcPr>
          </w:tblStylePr>
        </w:style>"""
    word.styles.element.append(parse_xml(style.strip()))
