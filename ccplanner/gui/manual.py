"""The manual, from the same files as docs/."""

import re

from PySide6.QtCore import QEvent, QUrl
from PySide6.QtGui import QTextTable
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

from ccplanner.assets import manual_folder
from ccplanner.gui.widgets import screen

_CONTENTS = "README.md"


def manual_pages() -> dict[str, str]:
    """Each page's file and title, in the order of the contents page."""
    contents = (manual_folder() / _CONTENTS).read_text(encoding="utf-8")
    return {_CONTENTS: "Contents"} | {name: title for title, name in re.findall(r"\[(.+?)\]\(([\w-]+\.md)\)", contents)}


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("ccplanner manual")
        self._pages = manual_pages()
        self.contents, self.text = QListWidget(self), QTextBrowser(self, openLinks=False)
        self.contents.setAccessibleName("Pages")
        self.contents.addItems(list(self._pages.values()))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 24)
        self.text.setAccessibleName("Page")
        self.text.document().setDocumentMargin(16)
        row = QHBoxLayout(self)
        row.addWidget(self.contents)
        row.addWidget(self.text, 1)
        self.contents.currentRowChanged.connect(self._show)
        self.text.anchorClicked.connect(self._follow)
        self.contents.setCurrentRow(0)
        screen.resize(self, 1060, 660)

    def _show(self, row: int) -> None:
        self.text.setMarkdown((manual_folder() / list(self._pages)[row]).read_text(encoding="utf-8"))
        for table in self.text.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(4)
                look.setTopMargin(8)
                look.setBottomMargin(8)
                table.setFormat(look)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # A link's colour is fixed when the page is read.
        if event.type() == QEvent.Type.PaletteChange and self.contents.currentRow() >= 0:
            self._show(self.contents.currentRow())

    def _follow(self, link: QUrl) -> None:
        if link.path() in self._pages:
            self.contents.setCurrentRow(list(self._pages).index(link.path()))
        block = self.text.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and re.sub(r"\W+", "-", block.text().lower()) == link.fragment():
                top = self.text.document().documentLayout().blockBoundingRect(block).top()
                self.text.verticalScrollBar().setValue(round(top))
            block = block.next()
