# SPDX-License-Identifier: GPL-3.0-or-later
"""Readers and writers of sample files."""

from .model import Capture, InputError, Recording
from .opener import Options, list_inputs, open_recordings

__all__ = ["Capture", "InputError", "Options", "Recording", "list_inputs", "open_recordings"]
