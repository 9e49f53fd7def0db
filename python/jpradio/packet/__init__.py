# SPDX-License-Identifier: GPL-3.0-or-later
"""What the stations of the packet link say and when: no samples, and no flowgraph."""
