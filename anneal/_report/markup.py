"""The page's parts. Every string is escaped unless it is `Html`, which only this module makes."""

import base64
import html
import io
import warnings
from collections.abc import Callable, Iterable, Sequence

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_CHARACTERS = 300
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #22272e; background: #fff;
       max-width: 1040px; margin: 0 auto; padding: 32px 20px; }
h1 { font-size: 26px; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 18px; margin: 36px 0 12px; padding-bottom: 4px; border-bottom: 1px solid #d8dee4; }
p { margin: 6px 0 14px; }
figure { margin: 0; min-width: 0; break-inside: avoid; }
img { display: block; width: 100%; height: auto; }
figcaption, footer, .aside { font-size: 13px; color: #57606a; }
footer { margin-top: 36px; }
.lead { font-size: 17px; }
.two, .three { display: grid; gap: 20px 28px; margin-bottom: 16px; }
.two { grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); }
.three { grid-template-columns: repeat(auto-fill, minmax(min(280px, 100%), 1fr)); }
.wide { max-width: 720px; margin: 20px 0; }
.scroll + .two { margin-top: 20px; }
.three figcaption { text-align: center; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 3px 20px 3px 0; border-bottom: 1px solid #eaeef2; }
th { font-weight: 600; }
.scroll td:not(:last-child) { white-space: nowrap; }
.shifts td { padding: 1px 5px; text-align: right; font-size: 12px; }
dl { columns: 230px; column-gap: 28px; font-size: 14px; margin: 0; }
dl div { display: flex; justify-content: space-between; gap: 12px; break-inside: avoid;
         padding: 2px 0; border-bottom: 1px solid #eaeef2; }
dt { color: #57606a; }
@media (max-width: 600px) {
  th, td { padding-right: 10px; }
  .scroll td:not(:last-child) { white-space: normal; }
}
dd { margin: 0; text-align: right; overflow-wrap: anywhere; }
"""


class Html(str):
    __slots__ = ()


def tag(name: str, *content: object, kind: str = "") -> Html:
    inner = "".join(part if isinstance(part, Html) else html.escape(str(part)) for part in content)
    return Html(f"<{name}{f' class={kind}' * bool(kind)}>{inner}</{name}>\n")


def page(title: str, body: Iterable[Html]) -> str:
    """A byte of a file name that is not UTF-8 becomes a question mark."""
    text = (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"{tag('title', title)}<style>{_STYLE}</style>\n</head>\n{tag('body', *body)}</html>\n"
    )
    return text.encode(errors="replace").decode()


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    lines = [tag("tr", *(tag("td", _short(cell)) for cell in row)) for row in rows]
    top = tag("tr", *(tag("th", _short(name)) for name in header))
    return tag("div", tag("table", top, *lines), kind="scroll")


def definitions(facts: dict[str, object]) -> Html:
    pairs = [(tag("dt", _short(name)), tag("dd", _short(value))) for name, value in facts.items()]
    return tag("dl", *(tag("div", *pair) for pair in pairs))


def figure(
    draw: Callable[[Axes], object], name: str, caption: str, size: tuple[float, float] = (5.6, 3.5)
) -> Html:
    """A plot as an SVG image, in which, unlike in inline SVG, nothing can run or clash."""
    settings = {"font.size": 10, "svg.hashsalt": "report"}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        picture = Figure(size, layout="constrained")
        draw(picture.add_subplot())
        picture.savefig(buffer := io.BytesIO(), format="svg", dpi=200, metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    image = Html(f'<img alt="{html.escape(name)}" src="{source}">')
    return tag("figure", image, tag("figcaption", caption))


def _short(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    text = str(value)
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}…"
