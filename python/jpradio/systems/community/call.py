# SPDX-License-Identifier: GPL-3.0-or-later
"""What the messages of one community radio transmission say together."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from ..._types import Record
from ...frames.received import Assembler, ReceivedFrame
from . import messages

SUPERFRAME = 4  # Frames
UNIT_BITS = 18
# A message under a 12-bit CRC outvotes this many superframes, whose units have only six bits.
_CODED_WEIGHT = 8
# Two name parts are kept in case one is wrong; the name's own CRC picks the right pair.
_NAME_TRIES = 2


@dataclass
class Said:
    """One message. The keys of a topic stand or fall together."""

    topics: dict[str, Record] = field(default_factory=dict)
    call_control: int | None = None
    name_part: tuple[int, int] | None = None  # Its index and its body
    is_end: bool = False

    @property
    def caller(self) -> str | None:
        return self.topics.get("parties", {}).get("caller")


@dataclass
class Part:
    """One frame's share."""

    said: list[Said] = field(default_factory=list)
    unit: tuple[int, int] | None = None  # Of a superframe: how many follow, and its bits


def parties(caller: int, called: int) -> Record:
    return {
        "caller": messages.id_text(caller),
        "called": messages.id_text(called),
        "maker": messages.maker_of(caller),
    }


def read_announcement(word: int) -> Said | None:
    """The second half of a sync burst, which is a position whatever its type says."""
    fields = messages.POSITION.unpack(word)
    purpose = messages.PURPOSE_OF.get(fields["type"])
    if not purpose or fields["call_type"] not in (messages.GROUP_CALL, messages.INDIVIDUAL_CALL):
        return None
    topics = {"purpose": {"message": purpose}, "position": messages.read_position(fields)}
    return Said(topics, fields["call_control"])


def read_message(word: int) -> Said | None:
    """None for a reserved or maker-defined one. NXDN's have a call type that is reserved here."""
    call = messages.CALL.unpack(word)
    kind = call["type"]
    if kind == messages.NAME_TYPE:
        name = messages.NAME.unpack(word)
        return Said(name_part=(name["part"], name["body"]))
    if call["call_type"] not in (messages.GROUP_CALL, messages.INDIVIDUAL_CALL):
        return None
    if kind == messages.GPS_TIME_TYPE:
        fields = messages.GPS_TIME.unpack(word)
        return Said({"time": messages.read_time(fields)}, fields["call_control"])
    if kind == messages.PURPOSES["position"]:
        fields = messages.POSITION.unpack(word)
        return Said({"position": messages.read_position(fields)}, fields["call_control"])
    is_end = kind == messages.END_OF_CALL
    is_addressed = bool(call["called"]) == (call["call_type"] == messages.INDIVIDUAL_CALL)
    if not (call["caller"] and is_addressed and (is_end or kind in messages.PURPOSE_OF)):
        return None
    topics = {"parties": parties(call["caller"], call["called"])}
    if not is_end:
        topics["purpose"] = {"message": messages.PURPOSE_OF[kind]}
    return Said(topics, call["call_control"], is_end=is_end)


class CallReader(Assembler):
    """Says nothing until a frame or a superframe has shown that this is community radio."""

    def __init__(self) -> None:
        self._is_community = False
        self._sure_caller: str | None = None
        self._units: list[int] = []
        self._votes: defaultdict[str, Counter[tuple[tuple[str, Any], ...]]] = defaultdict(Counter)
        self._name_parts: tuple[list[int], list[int]] = ([], [])
        self._latched: Record = {}

    def takes(self, heard: ReceivedFrame, lost: int) -> bool:
        named = {said.caller for said in heard.part.said} - {None}
        # After a gap, another station's caller must not meet this one's position, or the reverse.
        may_mix = heard.kind == "start" or (not self._sure_caller and self._votes["position"])
        if lost > 1 and heard.part.said and may_mix:
            return named == {self._sure_caller}
        callers = (named | {self._sure_caller}) - {None}
        return self._sure_caller is None or len(callers) == 1

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        self._is_community |= heard.typical
        for said in heard.part.said:
            self._sure_caller = self._sure_caller or said.caller
            self._count(said, _CODED_WEIGHT)
        if joined := self._join(heard.part.unit, lost):
            self._is_community |= joined.caller is not None
            self._count(joined, 1)
        if not self._is_community:
            return {}
        record: Record = {"message": "voice"} if heard.voice and not self._votes["purpose"] else {}
        for topic in list(self._votes):
            record.update(self._best(topic))
        return record | self._latched

    def _best(self, topic: str) -> Record:
        votes = self._votes[topic]
        return dict(max(votes, key=votes.__getitem__, default=()))

    def _join(self, unit: tuple[int, int] | None, lost: int) -> Said | None:
        if lost or unit is None or unit[0] != SUPERFRAME - 1 - len(self._units):
            self._units = []
        if unit is None or unit[0] != SUPERFRAME - 1 - len(self._units):
            return None
        self._units.append(unit[1])
        if unit[0]:
            return None
        word = sum(bits << UNIT_BITS * i for i, bits in enumerate(reversed(self._units)))
        self._units = []
        said = read_message(word << 8)
        is_voice = said and said.topics.get("purpose") == {"message": "voice"}
        return said if is_voice or (said and said.name_part) else None

    def _count(self, said: Said, weight: int) -> None:
        for topic, keys in said.topics.items():
            if keys:
                self._votes[topic][tuple(keys.items())] += weight
        if said.name_part:
            self._add_name_part(*said.name_part)
        # A superframe that has the parties wrong is not believed about an emergency either.
        agrees = said.topics.get("parties") in (None, self._best("parties"))
        # A real radio may set the flag in only one message, so the first that has it decides.
        if said.call_control is not None and agrees and not self._latched.get("emergency"):
            control = said.call_control or self._latched.get("call_control", 0)
            self._latched.update(call_control=control, emergency=control in (1, 2))

    def _add_name_part(self, index: int, body: int) -> None:
        parts = self._name_parts[index]
        parts[:] = [*parts, body][-_NAME_TRIES:]
        for first, second in product(*self._name_parts):
            if name := messages.read_name(first, second):
                self._latched["name"] = name
