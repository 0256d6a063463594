"""Turns a study file's bytes into text, in whichever encoding an editor left it, without guessing."""

import codecs

# Every saved file has these letters in a comment. Of the Windows code pages only 1252 holds all three, so
# their bytes tell a file saved as "ANSI" in Western Europe or the Americas from one saved so anywhere else.
TELLTALE = "é, ñ and þ"

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = "It is not text, so it is either damaged or not a study file."


def decode(content: bytes) -> str:
    """Returns the text, with plain line ends and no byte-order mark. Raises ValueError."""
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as fault:
        if encoding != "utf-8" or b"\0" in content:
            raise ValueError(_NOT_TEXT) from None
        line = len(content[: fault.end].splitlines())
        raise ValueError(
            f"Line {line} has a letter in an unknown encoding. Open the file in a text editor and save it as UTF-8."
        ) from None
    if "\0" in text:
        raise ValueError(_NOT_TEXT)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def evident_encoding(content: bytes) -> str | None:
    """Returns the encoding that a file's first four bytes give away, if any."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # TOML and tables start with an ASCII character, which UTF-16 pairs with a zero byte.
    if content[:1] == b"\0":
        return "utf-16-be"
    if content[1:2] == b"\0":
        return "utf-16-le"
    return None


def _encoding(content: bytes) -> str:
    return evident_encoding(content) or ("cp1252" if TELLTALE.encode("cp1252") in content else "utf-8")
