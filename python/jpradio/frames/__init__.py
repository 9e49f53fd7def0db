# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit layouts and messages, one file for each format."""
