"""An equation in each format's own notation."""

from html import escape
from typing import Any

from ccplanner.report.mathematics import Brackets, Fraction, Math, Power, Root, Sub, Token, tokens

_MATHML_TAGS = {"number": "mn", "variable": "mi", "name": "mi", "sign": "mo"}


def mathml(math: Math) -> str:
    """The expression in MathML, as one element so that it can be another's argument."""
    match math:
        case str():
            return f"<mrow>{''.join(map(_mathml_token, tokens(math)))}</mrow>"
        case Sub(base, index):
            return f"<msub>{mathml(base)}{mathml(index)}</msub>"
        case Power(base, exponent):
            return f"<msup>{mathml(base)}{mathml(exponent)}</msup>"
        case Fraction(above, below):
            return f"<mfrac>{mathml(above)}{mathml(below)}</mfrac>"
        case Root(inside):
            return f"<msqrt>{mathml(inside)}</msqrt>"
        case Brackets(inside, pair):
            return f"<mrow><mo>{pair[0]}</mo>{mathml(inside)}<mo>{pair[1]}</mo></mrow>"
        case _:
            return f"<mrow>{''.join(map(mathml, math))}</mrow>"


def _mathml_token(token: Token) -> str:
    tag = _MATHML_TAGS[token.kind]
    # A sign that starts a row would otherwise be spaced as a prefix.
    form = ' form="infix"' if token.kind == "sign" else ""
    return f"<{tag}{form}>{escape(token.text)}</{tag}>"


def omml(math: Math) -> str:
    """The expression in Word's Office Math, to go inside an m:oMath element."""
    match math:
        case str():
            return "".join(map(_omml_token, tokens(math)))
        case Sub(base, index):
            return f"<m:sSub><m:e>{omml(base)}</m:e><m:sub>{omml(index)}</m:sub></m:sSub>"
        case Power(base, exponent):
            return f"<m:sSup><m:e>{omml(base)}</m:e><m:sup>{omml(exponent)}</m:sup></m:sSup>"
        case Fraction(above, below):
            return f"<m:f><m:num>{omml(above)}</m:num><m:den>{omml(below)}</m:den></m:f>"
        case Root(inside):
            return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{omml(inside)}</m:e></m:rad>'
        case Brackets(inside, pair):
            ends = f'<m:begChr m:val="{pair[0]}"/><m:endChr m:val="{pair[1]}"/>'
            return f"<m:d><m:dPr>{ends}</m:dPr><m:e>{omml(inside)}</m:e></m:d>"
        case _:
            return "".join(map(omml, math))


def _omml_token(token: Token) -> str:
    upright = "<m:rPr><m:nor/></m:rPr>" if token.kind == "name" else ""
    font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
    return f"<m:r>{upright}{font}<m:t>{escape(token.text)}</m:t></m:r>"


def typst_data(math: Math) -> dict[str, Any]:
    """The expression as a tree for the Typst template to walk, so that no text is evaluated as code."""
    match math:
        case str():
            return {"kind": "row", "parts": [{"kind": token.kind, "text": token.text} for token in tokens(math)]}
        case Sub(base, index):
            return _node("sub", base, index)
        case Power(base, exponent):
            return _node("power", base, exponent)
        case Fraction(above, below):
            return _node("fraction", above, below)
        case Root(inside):
            return _node("root", inside)
        case Brackets(inside, pair):
            return _node("brackets", pair[0], inside, pair[1])
        case _:
            return _node("row", *math)


def _node(kind: str, *parts: Math) -> dict[str, Any]:
    return {"kind": kind, "parts": [typst_data(part) for part in parts]}
