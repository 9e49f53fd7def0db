# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry and telecontrol."""
