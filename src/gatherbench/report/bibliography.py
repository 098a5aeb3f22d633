"""References as BibTeX. The built-in methods and records write theirs in the SEG's style."""

import re
import unicodedata
from collections.abc import Iterable

from gatherbench import __version__
from gatherbench.report.latex import escape

_INITIALS = r"(?:[A-Z]\.[ -]?)+"
_AUTHORS = re.compile(
    rf"([^,]+, {_INITIALS}|[\w-]+)((?:, (?:and )?{_INITIALS} ?[^,]+)*(?:, and the [^,]+)?)"
    r", (?:(\d{4}), )?"
)
_JOURNAL = re.compile(r"(.+?), (?:(\d+)(?:\((\d+)\))?|no\. \d+), (\w+–\w+)")
_OURS = {
    "author": "{The gatherbench developers}",
    "title": "{gatherbench: reproducible comparisons of seismic trace interpolation and denoising}",
    "note": f"Version {__version__}",
}


def bibliography(references: Iterable[tuple[str, str]]) -> str:
    """An entry for gatherbench, and one for each reference, under a comment that says whose."""
    owners: dict[str, list[str]] = {}
    for owner, text in references:
        owners.setdefault(text.strip(), []).append(" ".join(owner.replace("@", " ").split()))
    entries, keys = [_entry("misc", "gatherbench", _OURS)], {"gatherbench"}
    for text, names in owners.items():
        if not text.startswith("@"):
            kind, fields = parse_reference(text)
            first = re.match(r"[^, ]*", fields.get("author", names[0]).strip("{"))
            letters = unicodedata.normalize("NFKD", f"{first and first[0]}{fields.get('year', '')}")
            key = re.sub(r"[^a-z0-9]", "", letters.lower()) or "reference"
            key = next(k for k in (key, *(f"{key}-{n}" for n in range(2, 999))) if k not in keys)
            keys.add(key)
            text = _entry(kind, key, fields)
        entries.append(f"% {', '.join(dict.fromkeys(names))}\n{text}")
    return "\n\n".join(entries) + "\n"


def parse_reference(text: str) -> tuple[str, dict[str, str]]:
    """The BibTeX type and fields of "Author, A., and B. Other, 2000, Title: Journal, 1(2), 3–4."

    Text in another style becomes a note.
    """
    text, links = " ".join(text.split()), {}
    for name, pattern in (("doi", r" doi:(\S+)$"), ("url", r" (https?://\S+)$")):
        if link := re.search(pattern, text):
            text, links[name] = text[: link.start()], link[1]
    if not (start := _AUTHORS.match(text)):
        return "misc", {"note": escape(text), "key": escape(text[:20])} | links
    others = [name.removeprefix("and ") for name in start[2].split(", ")[1:]]
    others = [f"{{{name[4:]}}}" if name.startswith("the ") else name for name in others]
    rest = text[start.end() :].removesuffix(".")
    title, _, where = rest.rpartition(": ") if ": " in rest else (rest, "", "")
    title, _, book = title.partition(", in ")
    kind, fields = "misc", {"howpublished": where}
    if book:
        publisher, _, pages = where.rpartition(", ")
        kind, fields = "incollection", {"booktitle": book, "publisher": publisher, "pages": pages}
    elif found := _JOURNAL.fullmatch(where):
        kind, fields = "article", {"journal": found[1], "volume": found[2], "pages": found[4]}
        fields["number"] = found[3]
    fields = {name: escape(value) for name, value in (fields | {"year": start[3]}).items() if value}
    authors = " and ".join([start[1].strip(), *others]).replace("&", r"\&")
    return kind, {"author": authors, "title": f"{{{escape(title)}}}"} | fields | links


def _entry(kind: str, key: str, fields: dict[str, str]) -> str:
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    return f"@{kind}{{{key},\n{lines}}}"
