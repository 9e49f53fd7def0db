# SPDX-License-Identifier: GPL-3.0-or-later
"""From the voice frames of calls to one stream of sound."""
