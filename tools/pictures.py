# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the manual's pictures, from the real programs under Xvfb.

    ./run python tools/pictures.py [NAME...]

It needs the packages that ./run test installs, and x11-apps and netpbm.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from bench import Bench, build_stand_ins  # noqa: E402
from browser import Browser  # noqa: E402
from commands import COMMAND  # noqa: E402
from walk_through import Terminal, steps_of  # noqa: E402

EXAMPLE = ROOT / "examples/first_flowgraph.grc"


@contextmanager
def _screen(home: Path, size: str = "1366x768") -> Iterator[dict[str, str]]:
    """The environment of a new user on an empty screen."""
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{size}x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        display = f":{server.stdout.readline().strip()}"
        own = {"DISPLAY": display, "HOME": str(home), "XDG_CONFIG_HOME": str(home), "TZ": "JST-9"}
        try:
            yield os.environ | own
        finally:
            server.terminate()


def _follow(name: str, folder: Path) -> Path:
    """Gives the folder in which a walk-through has left its files."""
    page = ROOT / f"docs/start/{name}.md"
    build_stand_ins(folder)
    with closing(Bench(folder, folder / "bench")) as bench:
        terminal = Terminal(page, bench, folder / "home")
        for command, _ in steps_of(page):
            terminal.run(command)
    return terminal.folder


def calls(picture: Path, folder: Path) -> None:
    """With fewer colours, since its noise does not compress."""
    shrink = "pngtopnm calls.png | pnmquant 48 | pnmtopng"
    picture.write_bytes(subprocess.check_output(shrink, shell=True, cwd=_follow("decode", folder)))


def measure(picture: Path, folder: Path) -> None:
    page = _follow("measure", folder) / "radio.html"
    with Browser(folder / "profile") as browser:
        browser.set_window_size(1100, 1250)
        browser.open(page)
        browser.save_screenshot(str(picture))


def receiver(picture: Path, folder: Path, language: str = "en") -> None:
    script = f"""
window.resize(1366, 768)
until(lambda: len(column(0)) >= 110)
window.grab().save({str(picture)!r})
"""
    with _screen(folder) as environment:
        command = [sys.executable, str(ROOT / "tests/gui/drive.py"), script, "--lang", language]
        subprocess.run(command, env=environment, check=True)


def flowgraph(picture: Path, folder: Path) -> None:
    with _screen(folder) as environment:
        grcc = [sys.executable, "/usr/bin/grcc", "-o", str(folder), str(EXAMPLE)]
        subprocess.run(grcc, env=environment, check=True, capture_output=True)
        condition = "window.resize(1000, 640) or shown.count('212345678') > 1"
        program = folder / "first_flowgraph.py"
        command = [ROOT / "tests/blocks/run_example.py", program, condition, picture]
        subprocess.run([sys.executable, *map(str, command)], env=environment, check=True)


def companion(picture: Path, folder: Path) -> None:
    (folder / ".gnuradio").mkdir()
    (folder / ".gnuradio/grc.conf").write_text(
        "[main]\nmain_window_width = 1200\nmain_window_height = 640\n"
        "blocks_window_position = 930\nconsole_window_position = 600\n"
        "console_window_visible = False\n"
    )
    with _screen(folder, "1200x640") as environment:
        with subprocess.Popen([*COMMAND, "grc", str(EXAMPLE)], env=environment) as program:
            time.sleep(15)
            shot = "xwd -root -silent | xwdtopnm | pnmdepth 255 | pnmtopng"
            png = subprocess.check_output(shot, shell=True, env=environment)
            program.kill()
        picture.write_bytes(png)


PICTURES = {
    "calls": calls,
    "measure": measure,
    "receiver": receiver,
    "receiver-ja": lambda picture, folder: receiver(picture, folder, "ja"),
    "flowgraph": flowgraph,
    "companion": companion,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PICTURES:
        with tempfile.TemporaryDirectory() as work:
            PICTURES[name](ROOT / f"docs/pictures/{name}.png", Path(work))
