# SPDX-License-Identifier: GPL-3.0-or-later
"""Run by check-install: this Python must find a whole, working module under PREFIX.

probe_install.py PREFIX
"""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from gnuradio import blocks, gr, jpradio
from gnuradio.grc.core.platform import Platform

SOURCE = Path(__file__).parent.parent


def check_files(prefix):
    package, source = Path(jpradio.__file__).parent, SOURCE / "python/jpradio"
    assert package.is_relative_to(prefix), f"{package} hides the copy in {prefix}"
    for path in source.rglob("*.*"):
        if path.suffix not in (".cc", ".h", ".txt", ".pyc"):
            assert (package / path.relative_to(source)).is_file(), f"{path} was not installed"
    for name in ("man/man1/jpradio.1*", "bash-completion/completions/jpradio"):
        assert any((prefix / "share").glob(name)), f"{name} was not installed"
    assert "Tuner error" in jpradio.band_receiver.__doc__, "help() did not find the definitions"


def check_imports(prefix):
    for module in pkgutil.walk_packages(jpradio.__path__, "gnuradio.jpradio."):
        if ".lib" not in module.name:
            import_module(module.name)
    maps = Path("/proc/self/maps").read_text().splitlines()
    library = next(line.split(maxsplit=5)[5] for line in maps if "libgnuradio-jpradio" in line)
    assert Path(library).is_relative_to(prefix), f"{library} was loaded"


def check_flowgraph():
    """One of our C++ blocks runs between two of GNU Radio's."""
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(blocks.vector_source_c([1j] * 16000), jpradio.rzssb_demod(), sink)
    graph.run()
    assert len(sink.data()) > 4000


def check_companion(prefix):
    """Loads the blocks as Companion does, and opens an installed example."""
    parts = gr.major_version(), gr.api_version(), gr.minor_version()
    platform = Platform(name="probe", prefs=gr.prefs(), version=gr.version(), version_parts=parts)
    platform.build_library()
    for path in SOURCE.glob("grc/*.block.yml"):
        block = platform.blocks[path.name.removesuffix(".block.yml")]
        assert Path(block.loaded_from).is_relative_to(prefix), block.loaded_from
        assert block.category[0] == "JP Radio"
    example = prefix / "share/gnuradio/examples/jpradio/dcr_4fsk_loopback.grc"
    canvas = platform.make_flow_graph(str(example))
    canvas.rewrite()
    canvas.validate()
    assert canvas.is_valid(), canvas.get_error_messages()


if __name__ == "__main__":
    prefix = Path(sys.argv[1])
    check_files(prefix)
    check_imports(prefix)
    check_flowgraph()
    check_companion(prefix)
