# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter's measurements as one self-contained HTML page."""

import base64
import io
from html import escape

from ..measure.carrier_sense import SenseTest
from ..measure.conformance import Measurement
from .check_table import check_columns, tally
from .measure_plots import figures
from .rule_tables import rules_lines
from .text import printable

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #202124; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; margin-bottom: .2rem; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin: 2rem 0 .2rem; }
p { margin: .3rem 0; } .quiet, .notes { color: #5f6368; }
.banner { display: inline-block; margin: .8rem 0; padding: .4rem .9rem; border-radius: .3rem;
          font-weight: 600; }
.scroll { overflow-x: auto; } table { border-collapse: collapse; width: 100%; }
th, td { padding: .35rem .6rem; border-bottom: 1px solid #dadce0; text-align: left;
         vertical-align: top; white-space: nowrap; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.notes { white-space: normal; font-size: .85rem; min-width: 14rem; }
.pass { background: #e6f4ea; color: #137333; } .fail { background: #fce8e6; color: #c5221f; }
.open { background: #f1f3f4; color: #3c4043; }
img { width: 100%; } pre { white-space: pre-wrap; font-size: .8rem; }
"""
_CLASSES = {True: "pass", False: "fail", None: "open"}


def _text(value: str | None) -> str:
    return escape(printable("-" if value is None else value))


def _table(measurement: Measurement | SenseTest) -> str:
    columns = check_columns()
    kinds = ["notes" if c.title == "Notes" else "" if c.align_left else "number" for c in columns]
    rows = ["".join(f'<th class="{k}">{c.title}</th>' for c, k in zip(columns, kinds, strict=True))]
    for record in (check.record() for check in measurement.checks):
        cells = (
            f'<td class="{_CLASSES[record["pass"]] if column.title == "Verdict" else kind}">'
            f"{_text(column.show(record))}</td>"
            for column, kind in zip(columns, kinds, strict=True)
        )
        rows.append("".join(cells))
    return "".join(f"<tr>{row}</tr>\n" for row in rows)


def measure_page(measurement: Measurement | SenseTest, name: str, description: str) -> str:
    pictures = []
    for title, caption, figure in figures(measurement):
        figure.savefig(png := io.BytesIO(), format="png", dpi=140)
        source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
        pictures.append(
            f'<h2>{title}</h2><p class="quiet">{caption}</p><img alt="{title}" src="{source}">'
        )
    verdicts = {check.record()["pass"] for check in measurement.checks}
    overall = False if False in verdicts else True if True in verdicts else None
    heading, *rules = map(_text, rules_lines(measurement.rules))
    lines = "\n".join(rules)
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{_text(name)}: transmitter measurements</title><style>{_STYLE}</style></head>
<body><h1>{_text(name)}</h1>
<p>{heading}</p><p class="quiet">{_text(description)}</p>
<p class="banner {_CLASSES[overall]}">{tally(measurement.checks)}</p>
<div class="scroll"><table>{_table(measurement)}</table></div>
{"".join(pictures)}
<h2>The rules applied</h2><pre>{lines}</pre>
<p class="quiet">Measured by gr-jpradio. This is a check before a test house, not an approval.</p>
</body></html>
"""
