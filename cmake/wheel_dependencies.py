# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells pip what the wheel needs, which depends on the NumPy that GNU Radio runs with."""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any

_PROBE = "from gnuradio import gr; import numpy; print(numpy.__version__)"
_NO_GNURADIO = f"""
gr-jpradio: {sys.executable} cannot import GNU Radio, which pip cannot install.
Make a virtual environment from the Python that has it, and let it see the system's packages.
A Python from pyenv or uv is not that one, even if its version is the same. On Debian:

    sudo apt-get install gnuradio gnuradio-dev python3-venv
    /usr/bin/python3 -m venv --system-site-packages VENV

Then use VENV/bin/pip. docs/start/install.md has the rest.
"""


def _numpy_major() -> int:
    # -E first, since pip hides the system's packages from a build by way of PYTHONPATH.
    for options in (["-E"], []):
        command = [sys.executable, *options, "-c", _PROBE]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode == 0:
            return int(done.stdout.splitlines()[-1].split(".")[0])
    sys.exit(_NO_GNURADIO)


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    # Without this, a new SciPy or Matplotlib brings NumPy 2, which breaks a GNU Radio made for 1.
    return {"dependencies": [f"numpy=={_numpy_major()}.*", *settings["others"]]}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    return {"dependencies": True}
