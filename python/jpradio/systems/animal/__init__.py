# SPDX-License-Identifier: GPL-3.0-or-later
"""Collars' beacons and pulses."""
