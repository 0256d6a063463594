"""Settles the encoding of text that is not Unicode. Only Western European text is read without asking."""

import codecs
import re
from collections.abc import Sequence

from ccplanner.files.tables.choices import Choices, Refusal, quoted

WESTERN = "windows-1252"
_CODE_PAGES = {
    WESTERN: "Western European",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "windows-1257": "Baltic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp874": "Thai",
    "windows-1258": "Vietnamese",
    "mac-roman": "old Macintosh",
    "cp850": "DOS",
    "iso-8859-2": "Central European, Unix",
    "koi8-r": "Cyrillic, Unix",
    "cp866": "Cyrillic, DOS",
    "euc-jp": "Japanese, Unix",
}
_ACCENTED = "[À-ÖØ-öø-ÿŠŒŽšœžŸƒ]"
_LETTER = f"(?:[A-Za-z]|{_ACCENTED})"
_SIGN = "[‚„†‡ˆ‰‹˜›¡¢£¤¥¦§¨©¬¯¶¸¹³¼½¾¿÷]"
# What other alphabets look like in Windows-1252, and Western languages do not.
_GARBLED = re.compile(
    "|".join(
        [
            "\ufffd",
            "[^\0-~\xa0–—]{4}",
            f"(?<!{_LETTER}){_ACCENTED}{{2,}}(?!{_LETTER})",
            f"{_LETTER}{_SIGN}+{_LETTER}|[a-z]{{2}}[¹³¿]|[£¥¯][a-z]{{2}}",
            f"{_ACCENTED}[‚„†‡ˆ‰‹˜›¢£¤¥¦§¨©¬¯¶¸¹³¼½¾¿÷«±]|[‚†‡ˆ‰‹˜›¢£¤¥¦§¨©¬¯¶¸¹³¼½¾÷]{_ACCENTED}",
            "^[‚„‡ˆ‰‹˜›‘’“”•–—][^ 0-9]?[^\0-~]$",
            "[a-z][À-ÖØ-ÞŠŒŽŸ][a-z]",
            # Czech, Croatian and Turkish letters.
            "ø[íá]|ì[a-z]|[Èè][aeiouí]|iæ\\b|^[^áéíóúæö]*(?:[a-z]ý|[a-z]þ)[^áéíóúæöð]*$",
        ]
    )
)


def choose_code_page(cells: Sequence[bytes], choices: Choices) -> str:
    """Returns the encoding of a file, given many of its texts that are not ASCII, and asks if it is in doubt."""
    odd = [cell for cell in cells if _GARBLED.search(cell.decode(WESTERN, "replace").strip())]
    # Codes of one letter, such as the Russian м and ж for the sexes.
    letters = [cell for cell in cells if re.fullmatch(f"(?i)(?![àåøéèöñ]){_ACCENTED}", cell.decode("latin-1").strip())]
    odd += letters if letters[1:] else []
    given = _given(choices)
    everything = b"\n".join(cells)
    options = [name for name in dict.fromkeys([*_CODE_PAGES, given or WESTERN]) if _reads(everything, name)]
    if given and given not in options:
        raise Refusal(f"It is not in the encoding {quoted(given)}. Choose another, or save it as UTF-8.")
    shown = [
        f"{name} ({_CODE_PAGES.get(name, 'as given')}): "
        f"{quoted(b', '.join((odd or cells)[:3]).decode(name, 'replace'))}"
        for name in options
    ]
    samples = "\n".join(shown)
    doubt = f"It is not UTF-8, and does not say which alphabet it is in. Its text could be:\n{samples}\n"
    name = choices.require(
        "encoding", "Which encoding shows the text rightly?", options, None if odd else WESTERN, doubt, shown
    )
    choices.notes.append(f"The file is not UTF-8, so it was read as {name.capitalize()}. Check any accented names.")
    return name


def _given(choices: Choices) -> str | None:
    """Returns the user's encoding by the name that is offered here: windows-1251 for cp1251."""
    if (given := choices.hints.get("encoding")) is None:
        return None
    try:
        codec = codecs.lookup(given).name
        "a".encode(codec)
    except (LookupError, ValueError):
        raise Refusal(f"There is no encoding {quoted(given)}. Leave it out to see those that fit.") from None
    choices.hints["encoding"] = next((name for name in _CODE_PAGES if codecs.lookup(name).name == codec), codec)
    return choices.hints["encoding"]


def _reads(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
