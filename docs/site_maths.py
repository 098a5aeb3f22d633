"""An MkDocs hook that turns TeX into MathML, which browsers draw without any script."""

import re
from html import unescape
from typing import Any

from math_core import LatexError, LatexToMathML
from mkdocs.exceptions import PluginError
from mkdocs.structure.pages import Page

_CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)

_FORMULA = re.compile(
    r'<(?P<tag>span|div) class="arithmatex">\\[(\[](?P<tex>.*?)\\[)\]]</(?P=tag)>', re.DOTALL
)
"""How pymdownx.arithmatex marks a formula: a span within a line, or a div on lines of its own."""

_CODE = re.compile(r"<code\b.*?</code>|<!--.*?-->", re.DOTALL)


def on_page_content(html: str, page: Page, **_: Any) -> str:
    """Convert a page's formulas. One that cannot be converted stops the build."""

    def converted(formula: re.Match[str]) -> str:
        tex = unescape(formula["tex"])
        is_displayed = formula["tag"] == "div"
        try:
            mathml = _CONVERTER.convert_with_local_state(tex, displaystyle=is_displayed)
        except LatexError as error:
            raise PluginError(f"{page.file.src_uri}: cannot convert {tex}: {error}") from None
        return f'<div class="formula">{mathml}</div>' if is_displayed else mathml

    html = _FORMULA.sub(converted, html)
    if stray := re.search(r".{0,40}\$.{0,40}", _CODE.sub("", html), re.DOTALL):
        raise PluginError(
            f"{page.file.src_uri}: a $ is neither in code nor part of a formula: {stray[0]!r}. "
            "Put a blank line before and after a $$ block, and no space just inside $...$. "
            "Write &#36; for the sign itself."
        )
    return html
