"""The manual, from the same files as docs/."""

import re
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QColor, QTextBlock, QTextCursor, QTextTable
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QTextBrowser, QTextEdit, QWidget

from ccplanner.assets import manual_folder
from ccplanner.gui.widgets import keys, screen

_CONTENTS = "README.md"
# A search lists these pages last, since they mention nearly everything without explaining it.
_FOUND_LAST = (_CONTENTS, "validation.md", "performance.md", "architecture.md")


def manual_pages() -> dict[str, str]:
    """Returns each page's file and title, in the order of the contents page."""
    contents = (manual_folder() / _CONTENTS).read_text(encoding="utf-8")
    return {_CONTENTS: "Contents"} | {name: title for title, name in re.findall(r"\[(.+?)\]\(([\w-]+\.md)\)", contents)}


def anchor(heading: str) -> str:
    """Returns the anchor that a Markdown link uses for this heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).strip().replace(" ", "-")


@dataclass(frozen=True)
class Section:
    link: str
    title: str
    # The text is in lower case and on one line, for searching.
    text: str


@cache
def sections() -> list[Section]:
    found = []
    for name, page_title in manual_pages().items():
        markdown = (manual_folder() / name).read_text(encoding="utf-8")
        # The first alternative keeps a comment in a block of code from being taken for a heading.
        for marks, heading, body in re.findall(r"^(#+) ([^\n]+)((?:```.*?```|(?!^#+ ).)*)", markdown, re.M | re.S):
            title = page_title if marks == "#" else f"{page_title}: {heading.replace('`', '')}"
            shown = re.sub(r"\]\([^)]*\)|[*`]", "", heading + body)
            found.append(Section(f"{name}#{anchor(heading)}", title, " ".join(shown.lower().split())))
    return found


def search(words: list[str]) -> list[Section]:
    """Returns the sections that have every word: first those with them in the title, then those that say them most."""

    def rank(section: Section) -> tuple[bool, int, int, int]:
        in_title = sum(word in section.title.lower() for word in words)
        for_users = not section.link.startswith(_FOUND_LAST)
        return for_users, in_title, section.text.count(" ".join(words)), sum(map(section.text.count, words))

    return sorted((each for each in sections() if all(word in each.text for word in words)), key=rank, reverse=True)


def offer_help(dialog: QDialog, link: str) -> None:
    """Gives a dialog its own Help key and manual, since a modal one blocks the window's."""

    def show() -> None:
        manual = dialog.findChild(Manual) or Manual(dialog)
        manual.show()
        manual.open_at(link)

    dialog.addAction("Help", show).setShortcuts(keys.usual(keys.Key.HelpContents, "F1"))


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("ccplanner manual")
        self._pages = manual_pages()
        # These are the links that the rows of the list open, and the link that is open now.
        self._links: list[str] = []
        self.link = _CONTENTS
        self.wanted = QLineEdit(self, placeholderText="Search the manual", clearButtonEnabled=True)
        self.wanted.setAccessibleName("Search the manual")
        self.contents, self.text = QListWidget(self), QTextBrowser(self, openLinks=False)
        self.contents.setAccessibleName("Pages")
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setWordWrap(True)
        self.contents.setSpacing(3)
        self.text.setAccessibleName("Page")
        self.text.document().setDocumentMargin(16)
        grid = QGridLayout(self)
        grid.addWidget(self.wanted, 0, 0)
        grid.addWidget(self.contents, 1, 0)
        grid.addWidget(self.text, 0, 1, 2, 1)
        grid.setColumnStretch(1, 1)
        self.contents.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, self._pages.values())) + 40)
        self.contents.currentRowChanged.connect(self._chosen)
        self.text.anchorClicked.connect(self._follow)
        self.wanted.textChanged.connect(self._search)
        self.wanted.returnPressed.connect(self._next)
        self.addAction("Search", self._focus_search).setShortcuts(keys.Key.Find)
        self.addAction("Close", self.close).setShortcuts(keys.usual(keys.Key.Close, "Ctrl+W"))
        self._search()
        screen.resize(self, 1060, 660)

    @property
    def _words(self) -> list[str]:
        return self.wanted.text().lower().split()

    def open_at(self, link: str) -> None:
        """Opens the manual at a link, which is a page's file with any heading after a #."""
        self.wanted.clear()
        self.contents.setCurrentRow(self._links.index(link.partition("#")[0]))
        self._show(link)

    def _focus_search(self) -> None:
        self.wanted.setFocus()
        self.wanted.selectAll()

    def _search(self) -> None:
        rows = {each.link: each.title for each in search(self._words)} if self._words else self._pages
        self._links = []
        self.contents.clear()
        self._links = list(rows)
        self.contents.addItems(list(rows.values()) or ["Nothing has all of those words."])
        self.contents.setEnabled(bool(rows))
        if rows:
            self.contents.setCurrentRow(0 if self._words else self._links.index(self.link.partition("#")[0]))

    def _next(self) -> None:
        self.contents.setCurrentRow((self.contents.currentRow() + 1) % self.contents.count())

    def _chosen(self, row: int) -> None:
        if 0 <= row < len(self._links):
            self._show(self._links[row])

    def _follow(self, link: QUrl) -> None:
        page = link.path() or self.link.partition("#")[0]
        if page in self._pages and link.isRelative():
            self.open_at(f"{page}#{link.fragment()}")

    def _show(self, link: str) -> None:
        self.link = link
        page, _, heading = link.partition("#")
        self.text.setMarkdown((manual_folder() / page).read_text(encoding="utf-8"))
        document = self.text.document()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(4)
                look.setTopMargin(8)
                look.setBottomMargin(8)
                table.setFormat(look)
        start = QTextCursor(self._heading(heading))
        # A margin below lets a heading near the end scroll to the top.
        frame = document.rootFrame().frameFormat()
        frame.setBottomMargin(self.height() - 80 if start.position() else document.documentMargin())
        document.rootFrame().setFrameFormat(frame)
        self._mark_words()
        self.text.setTextCursor(start)
        # Asking for the end lays the whole page out, without which it cannot scroll that far.
        document.documentLayout().blockBoundingRect(document.lastBlock())
        top = document.documentLayout().blockBoundingRect(start.block()).top()
        self.text.verticalScrollBar().setValue(round(top) if start.position() else 0)
        if self._words and not (match := document.find(self._words[0], start)).isNull():
            match.clearSelection()
            self.text.setTextCursor(match)

    def _heading(self, wanted: str) -> QTextBlock:
        block = self.text.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and anchor(block.text()) == wanted:
                return block
            block = block.next()
        return self.text.document().begin()

    def _mark_words(self) -> None:
        marks = []
        for word in self._words:
            found = QTextCursor(self.text.document())
            while len(word) > 1 and not (found := self.text.document().find(word, found)).isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = found
                mark.format.setBackground(QColor("#ffe38a"))
                mark.format.setForeground(QColor("black"))
                marks.append(mark)
        self.text.setExtraSelections(marks)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # A link's colour is fixed when the page is read.
        if event.type() == QEvent.Type.PaletteChange and self.contents.currentRow() >= 0:
            self._show(self.link)
