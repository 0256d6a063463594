from PySide6.QtGui import QAction

from ccplanner.gui import about


def opened(user):
    next(action for action in user.window.findChildren(QAction) if action.text().startswith("&About")).trigger()
    return user.window.findChild(about.About)


def test_a_copy_run_from_python_says_that_it_bundles_nothing(user):
    dialog = opened(user)
    assert dialog.isVisible()
    assert "case-control studies" in dialog.summary.text()
    assert "installed separately" in dialog.summary.text()
    dialog.close()


def test_a_built_copy_shows_every_notice_as_plain_text_and_qt_first(user, monkeypatch, tmp_path):
    (folder := tmp_path / "licences").mkdir()
    for name, text in {"Qt and PySide6 6.1": "LGPL", "numpy 2.0": "© <b>NumPy</b>"}.items():
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    monkeypatch.setattr(about, "resource", lambda name: tmp_path / name)
    dialog = opened(user)
    assert (dialog.names.count(), dialog.text.toPlainText()) == (2, "LGPL")
    dialog.names.setCurrentRow(0)
    assert (dialog.names.currentItem().text(), dialog.text.toPlainText()) == ("numpy 2.0", "© <b>NumPy</b>")
    dialog.close()
