# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins the pieces of a capture into the steps that a single pass would give."""

from collections import deque
from collections.abc import Callable, Iterator

from .pieces import Piece, StepReader, Stretch, Tally
from .steps import StepFormat


class Stitcher:
    """A piece counts only once it has agreed with what went before for the length of a seam.

    Until then, and where a piece is missing, the capture is heard here. An RZ SSB call is such
    a case: it can only be picked up at its start.
    """

    def __init__(
        self, read_from: Callable[[int], StepReader], stopped: Callable[[], bool], form: StepFormat
    ) -> None:
        self._read_from, self._stopped, self._are_alike = read_from, stopped, form.are_alike
        self._tail: deque[bytes] = deque()
        self._origin = 0  # Of the receiver that gave the tail
        self._own: StepReader | None = None
        self.mended: Stretch | None = None  # The last piece, if it was not taken as it came

    def steps(self, piece: Piece, theirs: Stretch | None) -> Iterator[bytes]:
        self.mended = None
        self._tail = deque(self._tail, piece.seam)
        seam, lines = list(self._tail), []
        agreed = 0
        if theirs:
            for pair in zip(seam, theirs.seam, strict=True):
                agreed = agreed + 1 if self._are_alike(*pair) else 0
        for index in range(piece.end - piece.first):
            if theirs and (agreed >= piece.seam or not theirs.origin):
                self._own, self._origin = None, theirs.origin
                line = theirs.lines[index]
            else:
                self._own = self._own or self._catch_up(piece.first + index, piece.lead)
                if self._own is None:
                    return
                line, self._origin = self._own.step(), self._own.origin
                agreed = agreed + 1 if theirs and self._are_alike(line, theirs.lines[index]) else 0
            self._tail.append(line)
            lines.append(line)
            yield line
        tally = self._own.tally() if self._own else Tally()
        if not theirs or (lines, self._origin) != (theirs.lines, theirs.origin):
            self.mended = Stretch(self._origin, seam, lines, theirs.tally if theirs else tally)

    def _catch_up(self, position: int, lead: int) -> StepReader | None:
        """A receiver at `position` that agrees with the tail. None if the work is stopped."""
        while True:
            lead *= 3
            reader = self._read_from(max(position - lead, self._origin))
            last: deque[bytes] = deque(maxlen=len(self._tail))
            for _ in range(reader.origin, position):
                if self._stopped():
                    return None
                last.append(reader.step())
            if reader.origin == self._origin or all(map(self._are_alike, last, self._tail)):
                reader.tally()
                return reader
