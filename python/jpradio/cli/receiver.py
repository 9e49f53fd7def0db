# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio receiver"""

import argparse
import os
import signal
from importlib import import_module
from pathlib import Path
from typing import Any

from ..radios.models import RadioError
from ..radios.running import Chatter
from ..reports.translation import LANGUAGES
from ..rules.channels import bands_of
from ..systems import CATALOGUE
from .console import say
from .radio_options import add_radio_arguments
from .sound import add_vocoder_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = add_radio_arguments(parser, auto_ppm=True)
    bands = dict.fromkeys(band for system in CATALOGUE for band in bands_of(system))
    group.add_argument("--band", choices=bands, metavar="BAND", help="Watch this: %(choices)s.")
    group = parser.add_argument_group("window and sound")
    add = group.add_argument
    add(
        "--lang",
        choices=LANGUAGES,
        help="Show the window in this language (default: the desktop's).",
    )
    add("--names", type=Path, metavar="FILE", help="Show your own names for stations, from a CSV.")
    add("--audio-device", default="", metavar="NAME", help="Use this sound card, like plughw:1,0.")
    add_vocoder_argument(group)
    parser.set_defaults(ppm=None)
    parser.epilog = "What you do not give is as you left it. The first run plays a simulated band."


def _settings_from(args: argparse.Namespace) -> Any:
    from ..gui.settings import settings

    chosen = settings()
    chosen.remember()
    chosen.full_scale_dbm, chosen.vocoder = args.full_scale_dbm, args.vocoder
    given = {"band": args.band, "gain_db": args.gain, "language": args.lang}
    given |= {"names": args.names and args.names.absolute()}
    given |= {"address": args.address or None, "antenna": args.antenna or None}
    if args.radio:
        path = args.radio.startswith("file:") and Path(args.radio[5:]).absolute()
        given |= {"radio": f"file:{path}" if path else args.radio}
        given |= {"address": args.address, "antenna": args.antenna}
    if args.band:
        given |= {"system": "", "center_mhz": 0}
    if args.ppm is not None:
        given |= {"auto_ppm": args.ppm == "auto", "ppm": None if args.ppm == "auto" else args.ppm}
    for key, value in given.items():
        if value is not None:
            chosen[key] = value
    return chosen


def run(args: argparse.Namespace) -> int:
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise RadioError("there is no display for a window; in a terminal, use jpradio monitor")
    from PyQt5 import QtCore, QtWidgets

    application = QtWidgets.QApplication(["jpradio-receiver"])
    chosen = _settings_from(args)
    # The build makes this module from apps/jpradio_receiver.grc.
    flowgraph = import_module("..jpradio_receiver", __package__)
    with Chatter(say):
        window = flowgraph.jpradio_receiver(audio_device=args.audio_device, vocoder=args.vocoder)
        flowgraph.snippets_main_after_init(window)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: application.quit())
        timer = QtCore.QTimer()
        timer.timeout.connect(lambda: None)  # So that Python sees a signal
        timer.start(200)
        if not window.restoreGeometry(QtCore.QByteArray.fromHex(chosen["geometry"].encode())):
            screen = application.primaryScreen().availableSize()
            window.resize(screen.boundedTo(QtCore.QSize(1366, 900)))
        window.start()
        window.show()
        application.exec_()
        chosen["geometry"] = window.saveGeometry().toHex().data().decode()
        window.stop()
        window.wait()
    return 0
