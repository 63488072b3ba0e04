"""The parts of a page that needs no other file. Whatever is called text is escaped."""

import base64
import html
import io
import threading
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from stochnet.display import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RESTYLING = threading.Lock()  # matplotlib's settings belong to the whole process
_STYLE = """
body { max-width: 1200px; margin: 0 auto; padding: 16px 24px 48px; color: #1c2733;
  background: white; font: 14px/1.45 system-ui, sans-serif; }
h1 { margin: 8px 0 16px; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 28px 0 8px; font-size: 16px; overflow-wrap: anywhere; }
p { margin: 6px 0; max-width: 60em; overflow-wrap: anywhere; }
img { display: block; max-width: 100%; height: auto; margin: 16px 0; }
.table { width: fit-content; max-width: 100%; max-height: 80vh; margin: 8px 0; overflow: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 12px; border-bottom: 1px solid #dbe1e7; text-align: right;
  vertical-align: top; }
th { position: sticky; top: 0; background: #f3f5f7; }
td { white-space: nowrap; }
td[style] { white-space: normal; overflow-wrap: break-word; }
@media print { .table { max-height: none; } img { break-inside: avoid; } }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LARGEST_SVG = 2_000_000  # in bytes; browsers scroll larger ones slowly


def page(title: str, sections: Iterable[str]) -> str:
    """Return a whole document. `title` is text, and the sections are HTML."""
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{_escaped(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
            f"<h1>{_escaped(title)}</h1>",
            *sections,
            "</body>\n</html>\n",
        ]
    )


def heading(text: str) -> str:
    return f"<h2>{_escaped(text)}</h2>"


def paragraph(text: str) -> str:
    return f"<p>{'<br>'.join(map(_escaped, text.splitlines()))}</p>"


def html_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: Collection[int] = ()
) -> str:
    """Lay out text, flush right but for the columns numbered in `left`. `header` may be empty."""

    def row(tag: str, cells: Sequence[str]) -> str:
        # The style is inline because a notebook does not get the page's style sheet.
        sides = (' style="text-align:left"' if n in left else "" for n in range(len(cells)))
        parts = (f"<{tag}{s}>{_escaped(c)}</{tag}>" for s, c in zip(sides, cells, strict=True))
        return f"<tr>{''.join(parts)}</tr>"

    head = f"<thead>{row('th', header)}</thead>" if header else ""
    body = "\n".join(row("td", cells) for cells in rows)
    return f'<div class="table"><table>{head}<tbody>\n{body}\n</tbody></table></div>'


def picture(figure: "Figure", description: str) -> str:
    """Embed a figure, as an image in which nothing can run."""
    from matplotlib import rc_context

    # Text stays text, so the browser finds a font for any script. The salt fixes the ids.
    with _RESTYLING, rc_context({"svg.fonttype": "none", "svg.hashsalt": "stochnet"}):
        out, media = io.BytesIO(), "svg+xml"
        figure.savefig(out, format="svg", dpi=150, metadata={"Date": None})
    if out.tell() > _LARGEST_SVG:
        out, media = io.BytesIO(), "png"
        figure.savefig(out, format="png", dpi=150)
    data = base64.b64encode(out.getvalue()).decode()
    return f'<img alt="{_escaped(description)}" src="data:image/{media};base64,{data}">'


def _escaped(text: object) -> str:
    return html.escape(printable(text))
