# SPDX-License-Identifier: GPL-3.0-or-later
"""Hikers, dogs and collars at 150 MHz."""
