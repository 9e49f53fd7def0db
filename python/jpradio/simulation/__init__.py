# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated signals and radio channels, for the demonstration, tests and benchmarks."""
