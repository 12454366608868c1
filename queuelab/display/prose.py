"""A notebook's Markdown as HTML. Its maths becomes MathML, which needs no script or network."""

import html
import re

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath


def _mathml(latex: str, display: str = "inline") -> str:
    try:
        maths = convert(latex, display=display)
    except Exception:  # Its errors share no class, and a lab of one's own may hold any TeX.
        return f"<code>{html.escape(latex)}</code>"
    # A macron is hardly more than a dot; an overline stretches across the letter.
    return maths.replace("&#x000AF;", "&#x0203E;")


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _mathml(body)

    def block_math(self, body: str) -> str:
        # Formulas that stand side by side are set apart, so that a phone can wrap between them.
        parts = "".join(_mathml(part, "block") for part in body.split(r"\qquad"))
        return f'<span class="formula">{parts}</span>'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if "://" not in url:
            url = re.sub(r"\.(ipynb|md)(?=#|$)", ".html", url)
        return super().link(text, url, title)


def to_html(source: str) -> str:
    """HTML in `source` is passed through, so never give this a student's text."""
    renderer = _Renderer(escape=False, exclude_anchor_links=True)
    return MarkdownWithMath(renderer=renderer).render(source)
