# SPDX-License-Identifier: GPL-3.0-or-later
"""The jpradio command, and what a run of it leaves."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

COMMAND = [sys.executable, str(Path(__file__).parent.parent / "build/bin/jpradio")]


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def records(self):
        """Any call among them must be fit for a log."""
        from gnuradio.jpradio.reports.log_lines import read_line

        for line in self.out.splitlines():
            if '"bad_frames"' in line:
                read_line(line)
        return [json.loads(line) for line in self.out.splitlines()]

    def column(self, key):
        return [record[key] for record in self.records]

    def assert_one_line(self, status, *words):
        assert self.status == status, self.err
        assert len(self.err.splitlines()) == 1, self.err
        assert all(word in self.err for word in words), self.err

    def assert_failure(self, *words):
        """Its last line is the cause and the cure."""
        last = self.err.splitlines()[-1]
        assert (self.status, last.startswith("jpradio: "), "; " in last) == (1, True, True), (
            self.err
        )
        assert all(word in last for word in words), self.err
        assert "Traceback" not in self.err


def outcome(process, given=""):
    out, err = process.communicate(given, timeout=60)
    return Result(process.returncode, out, err)
