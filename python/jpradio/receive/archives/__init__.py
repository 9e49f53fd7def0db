# SPDX-License-Identifier: GPL-3.0-or-later
"""Files decoded in pieces, by several workers or runs, with the records of a single pass."""
