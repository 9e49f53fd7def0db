# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled example's own main(), and closes its window once a condition holds.

run_example.py PROGRAM CONDITION [PICTURE], where the condition may use the names below.
"""

import importlib.util
import os
import sys
import time

from PyQt5 import QtCore, QtWidgets

program, condition, *picture = sys.argv[1:]
sys.argv[1:] = []
spec = importlib.util.spec_from_file_location("example", program)
spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
deadline = time.monotonic() + 45


def look():
    (window,) = [it for it in QtWidgets.qApp.topLevelWidgets() if hasattr(it, "top_grid_layout")]
    texts = (each.toPlainText() for each in window.findChildren(QtWidgets.QPlainTextEdit))
    tables = (each.model() for each in window.findChildren(QtWidgets.QTableView))
    cells = (
        str(model.index(row, column).data())
        for model in tables
        for row in range(model.rowCount())
        for column in range(model.columnCount())
    )
    shown = " ".join([*texts, *cells])
    if eval(condition, {"shown": shown, "window": window}):
        if picture:
            window.grab().save(*picture)
        window.close()
    elif time.monotonic() > deadline:
        print("It shows:", shown[-500:], file=sys.stderr, flush=True)
        os._exit(3)
    else:
        QtCore.QTimer.singleShot(200, look)


def run_and_look(_, run=QtWidgets.QApplication.exec_):
    QtCore.QTimer.singleShot(0, look)
    return run()


QtWidgets.QApplication.exec_ = run_and_look
module.main()
