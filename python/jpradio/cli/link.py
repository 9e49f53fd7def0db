# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio link"""

import argparse
from importlib import import_module

from ..systems import CATALOGUE
from .keys import add_key_arguments
from .on_air import add_sensing_arguments
from .radio_options import add_radio_arguments

_SYSTEMS = {
    "telemetry": ("link_telemetry", "Carry bytes between two programs."),
    "tracker": ("link_tracker", "Report a GPS's position, or be the base that hears it."),
    "phone": ("link_phone", "Send and hear digital voice calls."),
    "disaster-ofdm": ("link_relief", "Join networks by the OFDM relief link."),
    "disaster-qam": ("link_relief", "Join networks by the single-carrier relief link."),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    systems = parser.add_subparsers(title="systems", dest="system", metavar="SYSTEM", required=True)
    for system in filter(CATALOGUE.__contains__, _SYSTEMS):
        module, summary = _SYSTEMS[system]
        command = systems.add_parser(system, help=summary, description=summary)
        import_module(f".{module}", __package__).add_arguments(command)
        if system != "phone":  # Voice has no room for a key.
            add_key_arguments(command)
        add_radio_arguments(command, required=True, simulated=True)
        add_sensing_arguments(command)


def run(args: argparse.Namespace) -> int:
    return import_module(f".{_SYSTEMS[args.system][0]}", __package__).run(args)
