# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls as a log holds them."""

import json
from datetime import datetime, timedelta

from gnuradio.jpradio.receive.records import CALL_KEYS

MONDAY = datetime(2025, 3, 2, 15)  # Midnight in Japan
HOSTILE = "</script><img src=x onerror=\"document.title='hit'\"><!-- $data \x1b[2J"


def call(at_s=0, length_s=5, channel=1, csm="212345678", **keys):
    utc = (MONDAY + timedelta(seconds=at_s)).isoformat(timespec="milliseconds") + "Z"
    hz = 351_193_750 + 6250 * channel
    place = {"frequency_hz": hz, "offset_hz": hz - 351_250_000, "spacing_hz": 6250}
    return dict.fromkeys(CALL_KEYS) | {
        "time_s": at_s,
        "duration_s": length_s,
        "utc": utc,
        "snr_db": 20.0,
        **place,
        "system": "dcr",
        "modulation": "4fsk",
        "band": "dcr351",
        "channel": str(channel),
        "csm": csm,
        "station_class": csm and "registered",
        "user_code": 0,
        **keys,
    }


def hiker(at_s=0, **keys):
    place = {"system": "tracker", "band": "142", "frequency_hz": 142_934_375, "offset_hz": 0}
    said = {"caller": "0000000000A1", "message": "position", "latitude": 36.2, "longitude": 137.6}
    return call(at_s, 0.5, csm=None, user_code=None, **place | said | keys)


def text_of(calls):
    return "".join(json.dumps(each) + "\n" for each in calls)


def save_log(path, calls):
    path.write_text(text_of(calls))
    return path
