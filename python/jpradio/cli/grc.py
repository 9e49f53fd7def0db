# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio grc"""

import argparse
import os
import shlex
import shutil
import site
import sys
from pathlib import Path

from ..block_help import installed_blocks
from .console import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE.grc", help="Open these flowgraphs.")
    summary = "Open nothing, but print the shell line that lets them find this module."
    group = parser.add_argument_group("plain python3 and gnuradio-companion")
    group.add_argument("--settings", action="store_true", help=summary)


def _missing_paths() -> dict[str, str]:
    """The folders of this installation that the system's Python and Companion do not search."""
    from gnuradio import gr

    packages = Path(os.path.abspath(__file__)).parents[3]
    paths = {}
    if str(packages) not in site.getsitepackages([sys.base_prefix]):
        paths["PYTHONPATH"] = str(packages)
    searched = gr.prefs().get_string("grc", "global_blocks_path", "").split(os.pathsep)
    if (blocks := installed_blocks()) and str(blocks) not in searched:
        paths["GRC_BLOCKS_PATH"] = str(blocks)
    return paths


def run(args: argparse.Namespace) -> int:
    paths = _missing_paths()
    if args.settings:
        if paths:
            print("export", *(f"{k}={shlex.quote(v)}${{{k}:+:${k}}}" for k, v in paths.items()))
        else:
            say("Python and Companion need no settings to find this installation")
        return 0
    if not (companion := shutil.which("gnuradio-companion")):
        raise OSError("gnuradio-companion is not on PATH; it comes with GNU Radio")
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        raise OSError("there is no display for Companion; over ssh, connect with -X")
    for name, path in paths.items():
        os.environ[name] = os.pathsep.join(filter(None, (path, os.environ.get(name))))
    # Companion runs flowgraphs with its own interpreter, so that must be this one.
    return os.execv(sys.executable, [sys.executable, companion, *args.files])
