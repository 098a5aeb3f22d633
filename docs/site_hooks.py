"""MkDocs hooks that make a site of pages which are written to be read in the repository.

The README and CONTRIBUTING become pages, so that neither is kept twice. Any other file outside
``docs`` that a page links to is copied into the site.
"""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
TOP_LEVEL_PAGES = {ROOT / "README.md": "index.md", ROOT / "CONTRIBUTING.md": "CONTRIBUTING.md"}

_OPENING_COMMENT = re.compile(r"\A<!--.*?-->\s*", re.DOTALL)
_LINK_TARGET = re.compile(r"(?<=\]\()[\w./-]+(?=[)#])")
_LINK_OR_PICTURE = re.compile(r'<a\b.*?</a>|<img\b[^>]*\bsrc="(?P<source>[^"]+)"[^>]*>', re.DOTALL)


def on_config(config: MkDocsConfig) -> None:
    config.nav = _expanded(config.nav)


def _expanded(entries: Any) -> Any:
    """The navigation, with each pattern replaced by its pages: the index, then the rest by name."""
    if isinstance(entries, dict):
        return {title: _expanded(value) for title, value in entries.items()}
    if not isinstance(entries, list):
        return entries
    expanded = []
    for entry in entries:
        if isinstance(entry, str) and "*" in entry:
            pages = sorted(DOCS.glob(entry), key=lambda page: (page.stem != "index", page.stem))
            expanded += [page.relative_to(DOCS).as_posix() for page in pages]
        else:
            expanded.append(_expanded(entry))
    return expanded


def on_files(files: Files, config: MkDocsConfig) -> None:
    for source, name in TOP_LEVEL_PAGES.items():
        files.append(File.generated(config, name, abs_src_path=str(source)))


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point each link at the place that its target has in the site."""
    folder = Path(page.file.abs_src_path).parent

    def link_in_site(link: re.Match[str]) -> str:
        target = (folder / link[0]).resolve()
        if not (target.is_file() and target.is_relative_to(ROOT)):
            return link[0]  # MkDocs reports the link if it is broken.
        name = _name_in_site(target)
        if files.get_file_from_path(name) is None:
            files.append(File.generated(config, name, abs_src_path=str(target)))
        return posixpath.relpath(name, posixpath.dirname(page.file.src_uri) or ".")

    # MkDocs takes a page's title from its first heading only if nothing comes before that.
    markdown = _OPENING_COMMENT.sub("", markdown)
    return _LINK_TARGET.sub(link_in_site, markdown)


def _name_in_site(path: Path) -> str:
    """Where a file of the repository goes in the site."""
    if path in TOP_LEVEL_PAGES:
        return TOP_LEVEL_PAGES[path]
    if path.is_relative_to(DOCS) and path.suffix != ".py":
        return path.relative_to(DOCS).as_posix()
    # Servers and browsers would hide a name that starts with a dot, and download a .py or a .yaml.
    name = "source/" + "/".join(part.removeprefix(".") for part in path.relative_to(ROOT).parts)
    return name if path.suffix == ".png" else f"{name}.txt"


def on_page_content(html: str, **_: Any) -> str:
    """Link each picture to its file, so that it opens at full size."""

    def linked(found: re.Match[str]) -> str:
        if found["source"] is None:
            return found[0]  # A picture that is already inside a link keeps that link.
        return f'<a href="{found["source"]}" title="Open at full size">{found[0]}</a>'

    return _LINK_OR_PICTURE.sub(linked, html)
