# SPDX-License-Identifier: GPL-3.0-or-later
"""What applies to one transmitter: its channel, its power and how it is used."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from .channels import Channel, channel_plan, megahertz
from .tables import RuleError, table_of


@dataclass(frozen=True, kw_only=True)
class Emission:
    """A limit on unwanted power: so far below the carrier, or in watts, or both."""

    min_db: float | None = None
    max_w: float | None = None
    either: bool = False  # Meeting one of the two is enough

    def below_carrier_db(self, power_w: float) -> float:
        absolute = self.max_w and 10 * math.log10(power_w / self.max_w)
        needs = [each for each in (self.min_db, absolute) if each is not None]
        return min(needs) if self.either else max(needs)


@dataclass(frozen=True, kw_only=True)
class Leakage(Emission):
    offset_hz: int
    half_width_hz: int


@dataclass(frozen=True, kw_only=True)
class BandEdge(Emission):
    frequency_hz: int
    half_width_hz: int


@dataclass(frozen=True, kw_only=True)
class Spurious(Emission):
    within_hz: int | None = None  # Of the carrier; None for all the rest


@dataclass(frozen=True)
class Timer:
    """docs/transmit/rules.md describes each kind."""

    kind: Literal["each", "continuous", "window", "duty", "budget", "dwell"]
    max_on_s: float
    min_off_s: float | None = None
    span_s: float | None = None
    rest_share: float | None = None
    resends_unsensed: bool = False


@dataclass(frozen=True)
class Usage:
    """The choices, besides channel and power, that change the rules."""

    modulation: str | None = None
    bit_rate: float | None = None
    voice: bool = False
    gain_dbi: float | None = None  # If not given, 0 dBi is assumed and EIRP is not checked
    occupied_hz: float | None = None
    sensing: bool = True
    telecontrol: bool = False
    conversation: bool = False
    hopping: bool = True


@dataclass(frozen=True)
class Rules:
    """None stands for no limit."""

    system: str
    channel: Channel
    power_w: float
    modulation: str
    modulations: list[str]
    obw_hz: int | None = None
    tolerance_ppm: float | None = None
    max_power_w: float | None = None
    max_eirp_dbm: float | None = None
    max_gain_dbi: float | None = None
    power_tolerance: list[float | None] | None = None
    fsk4_deviation_hz: int | None = None  # Of the outer symbols
    symbol_rate_ppm: float | None = None
    identifier_bits: int | None = None
    min_bit_rate: int | None = None
    data_only: bool = False
    carrier_sense_dbm: float | None = None
    sensing_optional: bool = False
    senses_once: bool = False
    may_sense_own_frequency: bool = False
    timer: Timer | None = None
    leakage: Leakage | None = None
    band_edge: BandEdge | None = None
    spurious: list[Spurious] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    duplex_offsets_hz: list[int] = field(default_factory=list)  # One of them leads to its pair

    @property
    def max_on_s(self) -> float | None:
        return self.timer.max_on_s if self.timer else None

    @property
    def min_off_s(self) -> float | None:
        return self.timer.min_off_s if self.timer else None


_E = TypeVar("_E", bound=Emission)
# For systems whose rules give no limit.
_USUAL_POWER_W = 0.01


def rules_for(system: str, channel: Channel, power_w: float | None = None, **usage: Any) -> Rules:
    """The rules, or RuleError for a choice that breaks one.

    The power defaults to the most allowed. The keywords are the fields of Usage.
    """
    chosen = Usage(**usage)
    if power_w is None:
        power_w = _settings(system, channel, _USUAL_POWER_W, chosen).get("max_power_w")
        power_w = power_w or _USUAL_POWER_W
    if not 0 < power_w < math.inf:
        raise RuleError("the power must be above 0 W")
    settings = _settings(system, channel, power_w, chosen)

    falls_above_w = settings.pop("sense_falls_above_w", math.inf)
    if settings.get("carrier_sense_dbm") and power_w > falls_above_w:
        settings["carrier_sense_dbm"] -= round(10 * math.log10(power_w / falls_above_w), 2)
    # With an antenna of 0 dBi or less, limits in watts may apply to EIRP.
    loss_db = max(-(chosen.gain_dbi or 0), 0) * settings.pop("watts_are_eirp", False)

    def emission(kind: type[_E], values: dict[str, Any]) -> _E:
        limit = kind(**values)
        return replace(limit, max_w=limit.max_w and limit.max_w * 10 ** (loss_db / 10))

    for key, kind in (("leakage", Leakage), ("band_edge", BandEdge)):
        settings[key] = emission(kind, settings[key]) if key in settings else None
    settings["spurious"] = [emission(Spurious, zone) for zone in settings.get("spurious", [])]
    settings["timer"] = Timer(**settings["timer"]) if settings.get("timer") else None
    modulation = chosen.modulation or settings["modulations"][0]
    rules = Rules(system, channel, power_w, modulation, **settings)
    _check(rules, chosen)
    return rules


def paired_channel(rules: Rules) -> Channel:
    """Where a duplex station that sends by these rules receives."""
    own = rules.channel
    for other in channel_plan(rules.system):
        apart_hz = abs(other.frequency_hz - own.frequency_hz)
        if apart_hz in rules.duplex_offsets_hz and other.spacing_hz == own.spacing_hz:
            return other
    raise RuleError(f"{rules.system} channel {own.name} is for simplex only, and has no pair")


def _eirp_dbm(power_w: float, usage: Usage) -> float:
    return round(10 * math.log10(power_w * 1e3) + (usage.gain_dbi or 0), 6)


def _settings(system: str, channel: Channel, power_w: float, usage: Usage) -> dict[str, Any]:
    """Applies the table's entries in order; each overrules those before it."""
    table = table_of(system)
    facts = {**vars(channel), **vars(usage), "power_w": power_w}
    facts["eirp_dbm"] = _eirp_dbm(power_w, usage)

    def holds(key: str, wanted: Any) -> bool:
        if key == "includes":
            return wanted in channel.name.split("+")
        if key.endswith("_at_most"):
            value = facts[key.removesuffix("_at_most")]
            return value is not None and value <= wanted
        if key.endswith("_above"):
            return facts[key.removesuffix("_above")] > wanted
        return facts[key] in (wanted if isinstance(wanted, list) else [wanted])

    settings: dict[str, Any] = {"modulations": table.modulations, "assumed": []}
    for entry in table.limits:
        if not all(holds(*condition) for condition in entry.get("when", {}).items()):
            continue
        for key, value in entry.items():
            if key == "leakage":
                settings[key] = settings.get(key, {}) | value
            elif key == "assumed":
                settings[key].append(value)
            elif key != "when":
                settings[key] = value
    return settings


def watts(power_w: float) -> str:
    scale, unit = (1, "W") if power_w >= 1 else (1e3, "mW") if power_w >= 1e-3 else (1e6, "uW")
    return f"{power_w * scale:.6g} {unit}"


def too_strong(rules: Rules, most_w: float) -> RuleError:
    """For a signal whose skirts, at the rated power, would break a limit in watts."""
    edge = rules.band_edge
    where = f"the band edge at {megahertz(edge.frequency_hz)} MHz" if edge else "its neighbours"
    return RuleError(
        f"{rules.modulation} on {rules.system} channel {rules.channel.name} would put over 1 uW "
        f"into {where} at {watts(rules.power_w)}; use at most {watts(most_w)}"
    )


def _check(rules: Rules, usage: Usage) -> None:
    channel = rules.channel
    where = f"{rules.system} channel {channel.name}"
    if rules.max_power_w and rules.power_w > rules.max_power_w:
        raise RuleError(
            f"the power on {where} is at most {watts(rules.max_power_w)}, "
            f"not {watts(rules.power_w)}"
        )
    if usage.gain_dbi is not None:
        if rules.max_gain_dbi and usage.gain_dbi > rules.max_gain_dbi:
            raise RuleError(f"the antenna's gain is at most {rules.max_gain_dbi:g} dBi")
        eirp_dbm = _eirp_dbm(rules.power_w, usage)
        if rules.max_eirp_dbm and eirp_dbm > rules.max_eirp_dbm:
            raise RuleError(
                f"the EIRP on {where} is at most {rules.max_eirp_dbm:g} dBm, not {eirp_dbm:.2f}"
            )
    if rules.modulation not in rules.modulations:
        raise RuleError(f"{where} takes {' or '.join(rules.modulations)}, not {rules.modulation}")
    if rules.min_bit_rate and (usage.bit_rate or math.inf) < rules.min_bit_rate:
        raise RuleError(
            f"{channel.bonded} bonded channels are only for data "
            f"at {rules.min_bit_rate} bit/s or more"
        )
    if rules.data_only and usage.voice:
        raise RuleError(f"{where} is for data only, not voice")
    if rules.carrier_sense_dbm and not usage.sensing:
        raise RuleError(f"{where} needs carrier sense at {watts(rules.power_w)}")
    ranges_hz = table_of(rules.system).ranges_hz
    half_hz = (rules.obw_hz or usage.occupied_hz or 0) / 2
    fits = (low + half_hz <= channel.frequency_hz <= high - half_hz for low, high in ranges_hz)
    if ranges_hz and not any(fits):
        bands = " or ".join(f"{megahertz(low)}-{megahertz(high)}" for low, high in ranges_hz)
        raise RuleError(f"the occupied band of {rules.system} must lie within {bands} MHz")
