"""Tables and figures as one HTML page that needs no script and no other file."""

import base64
import io
from html import escape

import matplotlib.figure

import scipy_bs as sb

from .content import STANDARD_ERRORS, Cell, Table

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 75rem; margin: auto; padding: 1rem }
p { max-width: 50rem }
h2 { margin-top: 3rem; border-bottom: 1px solid #888 }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 8px; text-align: right; border-bottom: 1px solid #ddd }
td { white-space: nowrap }
mark { background: #ffd9b3 }
img { max-width: 100% }
.absent { border-left: 3px solid #888; padding-left: 0.5rem }
"""
LEGEND = (
    "<p>A cell reads <i>printed / ours</i>, and a dash is a value that was not computed. "
    "<mark>printed ≠ ours</mark> marks a difference beyond the last printed digit and any "
    f"tolerance that the table states; in a simulation, beyond {STANDARD_ERRORS} Monte "
    "Carlo standard errors as well. Our copies of the papers have the figures' captions "
    "but not their images, so the figures are drawn from the captions and the text.</p>"
)
QUICK = (
    "<p>This is the quick setting. With its few replications, an unmarked cell of a "
    "simulation is weak evidence of agreement. <code>--full</code> uses the papers' cells "
    "and replications.</p>"
)
FULL = "<p>This is the full setting, with the papers' cells and replications.</p>"


def _paragraph(text):
    return f"<p>{escape(text)}</p>" if text else ""


def _cell(cell):
    if not isinstance(cell, Cell):
        return escape(str(cell))
    printed = escape(cell.printed)
    if cell.ours is None:
        return f"{printed} / –"
    # A whole number such as "> 10" says nothing about the precision that ours needs.
    fixed = cell.decimals and abs(cell.ours) < 1e4
    ours = f"{cell.ours:.{cell.decimals}f}" if fixed else f"{cell.ours:.4g}"
    return f"{printed} / {ours}" if cell.agrees else f"<mark>{printed} ≠ {ours}</mark>"


def table_html(table):
    head = "".join(f"<th>{escape(column)}</th>" for column in table.columns)
    body = "\n".join(
        "<tr>" + "".join(f"<td>{_cell(cell)}</td>" for cell in row) + "</tr>"
        for row in table.rows
    )
    agreements = [
        cell.agrees
        for row in table.rows
        for cell in row
        if isinstance(cell, Cell) and cell.ours is not None
    ]
    count = f"{sum(agreements)} of {len(agreements)} computed cells agree. "
    return (
        _paragraph(count + table.note)
        + f'<div class="wide"><table><tr>{head}</tr>\n{body}</table></div>'
    )


def figure_html(figure):
    rows, columns = figure.grid
    if not rows * columns:
        return _paragraph("Not drawn: its data are absent.")
    size = (7, 4.5) if rows * columns == 1 else (3.7 * columns, 2.9 * rows)
    with matplotlib.rc_context({"font.size": 9, "legend.fontsize": 8}):
        canvas = matplotlib.figure.Figure(size, layout="constrained")
        figure.draw(canvas.subplots(rows, columns, squeeze=False).ravel())
        canvas.savefig(png := io.BytesIO(), format="png", dpi=90)
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return (
        _paragraph(figure.note) + f'<img alt="{escape(figure.title)}" src="{source}">'
    )


def _anchor(paper):
    return paper.__name__.rpartition(".")[2]


def section(paper, samples, problems, full):
    parts = [f'<h2 id="{_anchor(paper)}">{escape(paper.TITLE)}</h2>']
    parts.append(_paragraph(paper.SUMMARY))
    for name in paper.DATA:
        if name in problems:
            parts.append(f'<p class="absent">{escape(problems[name])}</p>')
    for item in paper.contents(samples, full):
        parts.append(f"<h3>{escape(item.title)}</h3>")
        parts.append(table_html(item) if isinstance(item, Table) else figure_html(item))
    return "\n".join(parts)


def document(papers, sections, full):
    title = f"The source papers, recomputed with scipy_bs {sb.__version__}"
    links = "".join(
        f'<li><a href="#{_anchor(paper)}">{escape(paper.TITLE)}</a></li>'
        for paper in papers
    )
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{STYLE}</style></head><body>",
            f"<h1>{title}</h1>{LEGEND}{FULL if full else QUICK}<ul>{links}</ul>",
            *sections,
            "</body></html>\n",
        ]
    )
