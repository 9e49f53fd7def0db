# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels and rules as records and as text."""

from dataclasses import asdict

from .._types import Record
from ..rules import Channel, Rules
from ..rules.channels import megahertz
from ..rules.limits import Emission, Timer, watts
from .tables import Column, column

_TIMERS = {
    "each": "stop within {max_on_s:g} s, then rest {min_off_s:g} s",
    "continuous": "{max_on_s:g} s without a break force a stop and a rest of {min_off_s:g} s",
    "window": "stop within {max_on_s:g} s of first emitting, then rest {min_off_s:g} s; "
    "sending again until then needs no rest",
    "duty": "at most {max_on_s:g} s in any {span_s:g} s",
    "budget": "at most {max_on_s:g} s in all within {span_s:g} s; then rest {min_off_s:g} s, "
    "or {rest_share:g} of the time taken if that is over {max_on_s:g} s",
    "dwell": "at most {max_on_s:g} s on one frequency",
}


def channel_record(channel: Channel) -> Record:
    record = asdict(channel)
    return {"channel": record.pop("name"), **record}


def channel_columns(_: Record) -> list[Column]:
    def use(record: Record) -> str:
        return ", ".join(filter(None, (record["use"], record["control"] and "control")))

    return [
        column("Channel", 10, "channel"),
        column("MHz", 11, "frequency_hz", ".6f", 1e-6),
        column("Spacing kHz", 6, "spacing_hz", "g", 1e-3),
        column("Bonded", 1, "bonded", "d"),
        column("Band", 6, "band"),
        Column("Use", 0, use, align_left=True),
    ]


def rules_record(rules: Rules) -> Record:
    record = asdict(rules)
    del record["channel"]
    limits = [rules.leakage, rules.band_edge, *rules.spurious]
    entries = [record["leakage"], record["band_edge"], *record["spurious"]]
    for limit, entry in zip(limits, entries, strict=True):
        if limit:
            entry["below_carrier_db"] = round(limit.below_carrier_db(rules.power_w), 2)
    times = {"max_on_s": rules.max_on_s, "min_off_s": rules.min_off_s}
    return {"system": rules.system, **channel_record(rules.channel), **record, **times}


def describe_timer(timer: Timer) -> str:
    text = _TIMERS[timer.kind].format(**vars(timer))
    return text + " and no sensing" * timer.resends_unsensed


def _limit(limit: Emission, power_w: float) -> str:
    parts = (limit.max_w and watts(limit.max_w), limit.min_db and f"{limit.min_db:g} dB down")
    text = (" or " if limit.either else " and ").join(part for part in parts if part)
    needed_db = limit.below_carrier_db(power_w)
    return text if needed_db == limit.min_db else f"{text} ({needed_db:.1f} dB down here)"


def _spurious(rules: Rules) -> str:
    zones: list[str] = []
    for zone in rules.spurious:
        where = (
            f" within {zone.within_hz / 1e3:g} kHz" if zone.within_hz else " beyond" * bool(zones)
        )
        zones.append(_limit(zone, rules.power_w) + where)
    return "; ".join(zones)


def rules_lines(rules: Rules) -> list[str]:
    channel, leakage, edge, power_w = rules.channel, rules.leakage, rules.band_edge, rules.power_w
    power = [
        rules.max_power_w and f"at most {watts(rules.max_power_w)}",
        rules.max_eirp_dbm and f"EIRP at most {rules.max_eirp_dbm:g} dBm",
        rules.max_gain_dbi and f"antenna at most {rules.max_gain_dbi:g} dBi",
        "/".join(f"{share:+.0%}" for share in reversed(rules.power_tolerance or []) if share),
    ]
    sensing = [
        rules.carrier_sense_dbm and f"{rules.carrier_sense_dbm:g} dBm",
        rules.carrier_sense_dbm and channel.bonded > 1 and "on every bonded channel",
        rules.senses_once and "before the first transmission",
        rules.carrier_sense_dbm and rules.sensing_optional and "optional (see --no-sensing)",
    ]
    content = [
        " or ".join(rules.modulations),
        rules.data_only and "data only",
        rules.min_bit_rate and f"at least {rules.min_bit_rate} bit/s",
        rules.identifier_bits and f"identifier of {rules.identifier_bits} bits or more",
    ]
    tolerance_hz = (rules.tolerance_ppm or 0) * channel.frequency_hz / 1e6
    rows = {
        "Power": ", ".join(part for part in power if part),
        "Signal": ", ".join(part for part in content if part),
        "Occupied bandwidth": rules.obw_hz and f"{rules.obw_hz / 1e3:g} kHz",
        "Frequency tolerance": tolerance_hz
        and f"{rules.tolerance_ppm:g} ppm ({tolerance_hz:.0f} Hz)",
        "Carrier sense": ", ".join(part for part in sensing if part),
        "Timer": rules.timer and describe_timer(rules.timer),
        "Adjacent leakage": leakage
        and f"{_limit(leakage, power_w)} within {leakage.half_width_hz / 1e3:g} kHz of "
        f"{leakage.offset_hz / 1e3:g} kHz to each side",
        "Band edge": edge
        and f"{_limit(edge, power_w)} within {edge.half_width_hz / 1e3:g} kHz of "
        f"{megahertz(edge.frequency_hz)} MHz",
        "Spurious": _spurious(rules),
    }
    return [
        f"{rules.system} channel {channel.name}{' (control)' * channel.control}: "
        f"{megahertz(channel.frequency_hz)} MHz, {channel.spacing_hz / 1e3:g} kHz wide, "
        f"{rules.modulation} at {watts(power_w)}",
        *(f"  {title:20} {text or 'none given'}" for title, text in rows.items()),
        *(f"  {'Assumed':20} {each}" for each in rules.assumed),
        "These follow council reports of 2008 and 2015, not the law in force.",
    ]
