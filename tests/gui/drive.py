# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs `jpradio receiver`, and a script that works its window as a user would."""

import os
import sys
import threading
import time
import traceback

from gnuradio.jpradio.cli import main
from PyQt5 import QtCore, QtTest, QtWidgets


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "it did not happen"
        QtWidgets.qApp.processEvents()
        time.sleep(0.01)


def click(widget, place=None):
    QtTest.QTest.mouseClick(widget, QtCore.Qt.LeftButton, pos=place or widget.rect().center())


def pick(box, value):
    box.setCurrentIndex(box.findData(value))
    box.activated.emit(box.currentIndex())


def answer(path):
    """For the next file dialogs."""
    for name in ("getOpenFileName", "getSaveFileName"):
        setattr(QtWidgets.QFileDialog, name, lambda *_, **__: (str(path), ""))
    QtWidgets.QFileDialog.getExistingDirectory = lambda *_: str(path)


def drive():
    (window,) = [each for each in QtWidgets.qApp.topLevelWidgets() if hasattr(each, "source")]
    parts = {name: getattr(it, "widget", None) for name, it in vars(window).items()}
    parts |= {"window": window, "grid": window.channels.grid, "type": QtTest.QTest.keyClicks}
    parts["column"] = lambda at: [row.cells[at] for row in window.calls.widget.model.shown]
    try:
        exec(sys.argv[1], globals() | parts)
    except BaseException:
        traceback.print_exc()
        print("The window says:", window.source.widget.news.text(), file=sys.stderr)
        os._exit(3)
    window.close()


def run_and_drive(_, run=QtWidgets.QApplication.exec_):
    QtCore.QTimer.singleShot(0, drive)
    return run()


if __name__ == "__main__":
    QtWidgets.QApplication.exec_ = run_and_drive
    status = main(["receiver", "--audio-device", "null", *sys.argv[2:]])
    # One that is in native code as Python ends would abort the program.
    left = {each.ident: each for each in threading.enumerate()[1:] if each.daemon}
    for ident, frame in sys._current_frames().items():
        if ident in left and not isinstance(left[ident], threading._DummyThread):
            print("Traceback of a thread that was left running:", file=sys.stderr)
            traceback.print_stack(frame)
    sys.exit(status)
