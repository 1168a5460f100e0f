"""MkDocs hooks, so that the same pages read well in the repository and as an offline site."""

import html
import re
from pathlib import Path

import griffe
from latex2mathml.converter import convert
from mkdocs.structure.pages import Page

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_LINK_OUT = re.compile(r"\[([^\]]+)\]\((\.\./[^)#]*)[^)]*\)")


class Defaults(griffe.Extension):
    """Shows a key's default in the API reference, and not the rest of its declaration."""

    def on_attribute_instance(self, *, attr: griffe.Attribute, **_: object) -> None:
        if str(attr.value).startswith(("fact(", "restriction(", "freedom(")):
            attr.value = attr.value.arguments[0]


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Turn a link to a file outside the manual into text. A broken one stays, and is reported."""
    folder = Path(page.file.abs_src_path).parent
    return _LINK_OUT.sub(lambda link: link[1 if (folder / link[2]).exists() else 0], markdown)


def on_page_content(content: str, **_: object) -> str:
    """Turn formulas into MathML, which a browser draws without a script."""

    def drawn(formula: re.Match[str]) -> str:
        display = "block" if formula[1] == "div" else "inline"
        mathml = convert(html.unescape(formula[2]), display=display)
        return f"<p>{mathml}</p>" if display == "block" else mathml

    return _FORMULA.sub(drawn, content)
