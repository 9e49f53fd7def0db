# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving engine: samples in, records out. It is handed its systems, and knows none."""
