# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls for the log, for saving calls, for the user's names and for the language."""

from pathlib import Path

from PyQt5 import QtWidgets

from ..recordings import InputError
from ..recordings.file_types import LOG, truly_named
from ..reports.aliases import Aliases
from ..reports.text import printable
from .panel import Panel, bound, label, row
from .settings import settings, t

_Dialog = QtWidgets.QFileDialog


class KeepingControls(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.logging = bound(QtWidgets.QCheckBox(), "is_logging")
        self.saving = bound(QtWidgets.QCheckBox(), "is_saving")
        self.log, self.folder, self.names, self.language = (
            QtWidgets.QPushButton() for _ in range(4)
        )
        self.news = label()
        self.news.setWordWrap(True)
        self.news.setStyleSheet("padding: 4px; color: black; background: #fff3c4")
        self.news.hide()
        self.logging.clicked.connect(self._ask_where)
        self.saving.clicked.connect(self._ask_where)
        self.log.clicked.connect(self._choose_log)
        self.folder.clicked.connect(self._choose_folder)
        self.names.clicked.connect(self._choose_names)
        self.language.clicked.connect(self._switch_language)
        controls = (self.logging, self.log, self.saving, self.folder, self.names, self.language)
        bar = row(*controls)
        bar.addStretch()
        self.stack(bar, self.news, is_bar=True)
        self._read_names(settings()["names"])

    def write_texts(self) -> None:
        self.logging.setText(t("Log"))
        self.saving.setText(t("Save calls"))
        self.saving.setToolTip(t("Each call's samples and voice"))
        self.language.setText("English" if settings().language == "ja" else "日本語")
        empty = ((self.log, t("File…")), (self.folder, t("Folder…")), (self.names, t("Names…")))
        for (button, text), key in zip(empty, ("log", "folder", "names"), strict=True):
            name = printable(Path(settings()[key]).name)[:16].replace("&", "&&")
            button.setText(name or text)

    def setting_changed(self, key: str) -> None:
        if key in ("log", "folder", "is_logging", "is_saving"):
            self.news.hide()
            self.write_texts()

    def say(self, line: str) -> None:
        self.news.setText(printable(line))
        self.news.show()

    def mousePressEvent(self, _: object) -> None:
        self.news.hide()

    def _ask_where(self) -> None:
        if self.logging.isChecked() and not settings()["log"]:
            self._choose_log()
        if self.saving.isChecked() and not settings()["folder"]:
            self._choose_folder()

    def _choose_log(self) -> None:
        first = settings()["log"] or str(Path.home() / "calls.jsonl")
        # A log is added to, and never replaced.
        path, _ = _Dialog.getSaveFileName(
            self, t("Log"), first, "*.jsonl", options=_Dialog.DontConfirmOverwrite
        )
        if path:
            settings()["log"] = truly_named(Path(path), LOG, self.say)
        self.logging.setChecked(bool(settings()["log"]))

    def _choose_folder(self) -> None:
        if path := _Dialog.getExistingDirectory(self, t("Save calls"), settings()["folder"]):
            settings()["folder"] = path
        self.saving.setChecked(bool(settings()["folder"]))

    def _choose_names(self) -> None:
        path, _ = _Dialog.getOpenFileName(self, t("Names…"), settings()["names"], "*.csv *.txt;;*")
        if path and self._read_names(path):
            # The same file may have been edited, and the panels must hear of that too.
            settings()["names"] = ""
            settings()["names"] = path

    def _read_names(self, path: str) -> bool:
        try:
            settings().aliases = Aliases(Path(path) if path else None, self.say)
        except InputError as error:
            self.say(str(error))
            return False
        return True

    def _switch_language(self) -> None:
        settings()["language"] = "en" if settings().language == "ja" else "ja"
