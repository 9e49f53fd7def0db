# SPDX-License-Identifier: GPL-3.0-or-later
"""Writers of results: tables, JSON, CSV, annotations, plots and voice files."""
