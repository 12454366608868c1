"""The course as static pages, laid out by nbconvert. They need neither a script nor a network."""

import html
import re
from importlib import resources
from pathlib import Path, PurePosixPath

import nbformat
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from ..display.prose import to_html
from .handout import PARTS, course_files

_PAGES = Path(__file__).with_name("pages")


def _notebook(name: str, content: bytes) -> nbformat.NotebookNode:
    text = content.decode("utf-8")
    if name.endswith(".md"):
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    return nbformat.reads(text, as_version=4)


def _title(notebook: nbformat.NotebookNode) -> str:
    heading = re.search(r"^# (.+)", "\n".join(cell.source for cell in notebook.cells), re.M)
    return heading[1] if heading else "queuelab"


def pages() -> dict[str, bytes]:
    """Every file of the site. It is made from the student's copy, so no lab solution is in it."""
    files: dict[str, bytes] = {}
    notebooks = {}
    for name, content in course_files().items():
        if name.endswith((".ipynb", ".md")):
            notebooks[str(PurePosixPath(name).with_suffix(".html"))] = _notebook(name, content)
        else:
            files[name] = content
    order = [name for part in PARTS for name in notebooks if name.startswith(part)]
    contents = [(name, _title(notebooks[name])) for name in order]

    exporter = HTMLExporter(
        template_file="page.html.j2",
        extra_template_paths=[str(_PAGES)],
        filters={"course_markdown": to_html, "text": html.escape},
    )
    exporter.register_preprocessor("nbconvert.preprocessors.ExtractOutputPreprocessor", True)
    for position, (name, title) in enumerate(contents):
        page = PurePosixPath(name)
        known: dict[str, object] = {
            "unique_key": page.stem,
            "contents": contents,
            "at": position,
            "title": title,
        }
        text, made = exporter.from_notebook_node(notebooks[name], known)
        files[name] = text.encode("utf-8")
        files |= {str(page.with_name(figure)): png for figure, png in made["outputs"].items()}

    colours = HtmlFormatter().get_style_defs(".highlight").encode()
    files["site.css"] = (_PAGES / "site.css").read_bytes() + colours
    # Not every system has a font that can stretch a bracket.
    font = resources.files("ziamath.fonts") / "STIXTwoMath-Regular.ttf"
    files[font.name] = font.read_bytes()
    front = _notebook("index.md", (_PAGES / "index.md").read_bytes())
    known = {"contents": contents, "at": None, "title": _title(front)}
    files["index.html"] = exporter.from_notebook_node(front, known)[0].encode("utf-8")
    return files
