# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurements of a transmitter, and their verdicts against the rules."""
