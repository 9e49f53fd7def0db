# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio receiver"""

import argparse
import os
import signal
import tempfile
from importlib import import_module
from pathlib import Path

from ..radios.models import RadioError
from ..radios.running import Chatter
from ..systems.dcr.demo_band import write_demo
from .console import say
from .radio_options import add_radio_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_radio_arguments(parser)
    parser.epilog = "With no --radio, it plays a simulated band."


def run(args: argparse.Namespace) -> int:
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise RadioError("there is no display for a window; in a terminal, use jpradio monitor")
    from PyQt5 import QtCore, QtWidgets

    from ..gui.radio_watch import RadioWatch

    application = QtWidgets.QApplication(["jpradio-receiver"])
    # The build makes this module from apps/jpradio_receiver.grc.
    flowgraph = import_module("..jpradio_receiver", __package__).jpradio_receiver
    with tempfile.TemporaryDirectory() as folder, Chatter(say):
        if not args.radio:
            say("no --radio, so playing a simulated band")
            args.radio = f"file:{write_demo(Path(folder, 'demo'), seed=1, whole_band=True)}"
        settings = {"ppm": args.ppm, "antenna": args.antenna, "address": args.address}
        window = flowgraph(
            radio=args.radio, first_gain_db=32 if args.gain is None else args.gain, **settings
        )
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: application.quit())
        # It also lets Python see a signal.
        timer, watch = QtCore.QTimer(), RadioWatch(window, application.quit)
        timer.timeout.connect(watch.check)
        timer.start(200)
        window.resize(window.size().expandedTo(QtCore.QSize(1100, 720)))
        window.start()
        window.show()
        application.exec_()
        window.stop()
        window.wait()
    if watch.failure:
        raise watch.failure
    return 0
