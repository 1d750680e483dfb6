"""Executed notebooks as HTML that needs no network and no script: MathML and embedded images."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from html import escape, unescape
from itertools import zip_longest
from typing import Any
from urllib.parse import quote, unquote

import jinja2
from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from serialss.presentation.claims import KEY

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("serialss.presentation.report"), autoescape=True, trim_blocks=True
)
# The model's warning, without the scratch file and the line of code that Python sets around it.
_WARNING = re.compile(r"^.*:\d+: ModelWarning: (.*)(?:\n  .*)?", re.M)
_TABLE = re.compile(r"<table\b.*?</table>", re.S)


@dataclass
class Chapter:
    """One notebook as HTML. Each heading is a level, an anchor and the heading's own HTML.

    Each finding is an anchor and a claim. Markdown cells tagged "opening" are kept apart from
    the rest, for the top of the report.
    """

    name: str
    html: str = ""
    opening: str = ""
    headings: list[tuple[int, str, str]] = field(default_factory=list)
    findings: list[tuple[str, str]] = field(default_factory=list)


def page(template: str, **context: Any) -> str:
    """Fill a template in `templates/`; "page.html" needs a `title` and `chapters`."""
    code_style = HtmlFormatter(style="friendly").get_style_defs(".highlight")
    return _TEMPLATES.get_template(template).render(code_style=code_style, **context)


def chapter(
    name: str,
    notebook: NotebookNode,
    *,
    others: Collection[str] = (),
    code: bool = True,
    files: bool = False,
) -> Chapter:
    """Render a notebook, with its `code` folded or left out. `others` share its page.

    A cell tagged "method" is there to be read, so its fold starts open. With `files`, each figure
    and table links to its own in figures/ and data/.
    """
    result = Chapter(name)
    markdown = MarkdownWithMath(renderer=_Renderer(result, others))
    parts: list[str] = []
    sources: list[str] = []
    for cell, following in zip_longest(notebook.cells, notebook.cells[1:]):
        if cell.cell_type == "markdown" and _tagged(cell, "opening"):
            result.opening += markdown.render(cell.source)
        elif cell.cell_type == "markdown":
            parts.append(markdown.render(cell.source))
        elif cell.cell_type == "code":
            sources.append(cell.source)
            taught = _tagged(cell, "method")
            alike = following and following.cell_type == "code"
            if not cell.outputs and alike and _tagged(following, "method") == taught:
                continue  # A run of cells that show nothing shares one fold.
            if code:
                fold = '<details class="code" open>' if taught else '<details class="code">'
                source = _highlighted("\n\n".join(sources))
                parts.append(f"{fold}<summary>code</summary>{source}</details>")
            sources = []
            for output in cell.outputs:
                html, record = _output(output, markdown), output.get("metadata", {}).get(KEY, {})
                if "finding" in record:
                    anchor = f"{name}--finding-{len(result.findings) + 1}"
                    result.findings.append((anchor, record["finding"]))
                    html = f'<div id="{escape(anchor)}">{html}</div>'
                parts.append(html + (_links(record) if files and "csv" in record else ""))
    html = _TABLE.sub(r'<div class="scroll">\g<0></div>', "\n".join(parts))
    # A browser would start a line with the comma that follows a formula.
    result.html = re.sub(r"(</math>)(</span>)([,.;:)]+)", r"\1\3\2", html)
    return result


def _links(record: Mapping[str, str]) -> str:
    name = quote(record.get("figure") or record["table"])
    kinds = [kind for kind in ("pdf", "svg") if kind in record]
    links = [f'<a href="figures/{name}.{kind}">{kind.upper()}</a>' for kind in kinds]
    links.append(f'<a href="data/{name}.csv">numbers (CSV)</a>')
    return f'<p class="files">{" · ".join(links)}</p>'


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def _highlighted(python: str) -> str:
    return str(highlight(python, PythonLexer(), HtmlFormatter()))


def _output(output: NotebookNode, markdown: MarkdownWithMath) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        source = f"data:image/png;base64,{''.join(data['image/png'].split())}"
        image = f'<img src="{source}" alt="{escape(data.get("text/plain", ""))}">'
        # On a small screen, a tap ticks the hidden box, and the style sheet enlarges the image.
        tick = '<input type="checkbox" aria-label="Enlarge">'
        return f"<figure><label>{tick}{image}</label></figure>"
    if "text/markdown" in data:
        return markdown.render(data["text/markdown"])
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    text = _WARNING.sub(r"Warning: \1", output.get("text") or data.get("text/plain", ""))
    return f'<pre class="output">{escape(text)}</pre>'


class _Renderer(IPythonRenderer):
    """Jupyter's Markdown, with formulas typeset and links between notebooks kept on the page."""

    def __init__(self, target: Chapter, others: Collection[str]) -> None:
        super().__init__(escape=False)
        self.target, self.others = target, others

    def inline_math(self, body: str) -> str:
        return f'<span class="inline">{convert(body)}</span>'

    def block_math(self, body: str) -> str:
        return f'<span class="formula">{convert(body, display="block")}</span>'

    def block_code(self, code: str, info: str | None = None) -> str:
        return _highlighted(code) if info == "python" else f"<pre>{escape(code)}</pre>"

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        # Jupyter's anchor for a heading is its text with hyphens for spaces.
        words = unescape(re.sub("<[^>]+>", "", text)).replace(" ", "-")
        anchor = self.target.name if level == 1 else f"{self.target.name}--{words}"
        self.target.headings.append((level, anchor, text))
        return f'<h{level} id="{escape(anchor)}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if re.match("https?://", url):
            return str(super().link(text, url, title))
        path, _, fragment = unquote(url).partition("#")
        name = path.removesuffix(".ipynb") or self.target.name
        if name != self.target.name and name not in self.others:
            return text  # A file beside the notebooks is not in a self-contained page.
        return f'<a href="#{escape(f"{name}--{fragment}" if fragment else name)}">{text}</a>'
