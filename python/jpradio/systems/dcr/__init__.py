# SPDX-License-Identifier: GPL-3.0-or-later
"""Digital convenience radio."""
