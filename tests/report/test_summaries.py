"""The summary of each paper that opens the report, and that the README repeats."""

import re
from pathlib import Path

import pytest

from gatherbench.study.document import Document

ROOT = Path(__file__).parents[2]
NUMBER = re.compile(r"\d+(?:[.:]\d+)?(?: (?:dB|Hz|%))?")


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/papers/*.md")), ids=lambda page: page.stem)
def test_a_summary_has_only_numbers_that_the_opening_of_its_page_has(page):
    summary = Document(ROOT / "experiments" / page.stem / "experiment.yaml").plain["summary"]
    opening = " ".join(page.read_text(encoding="utf-8").partition("\n## ")[0].split())
    assert summary and set(NUMBER.findall(summary)) <= set(NUMBER.findall(opening))


def test_a_summary_is_in_no_digest_but_a_dataset_of_that_name_is(tmp_path):
    def digest_of(text):
        (tmp_path / "study.yaml").write_text(text)
        return Document(tmp_path / "study.yaml").digest()

    plain = digest_of("datasets: {summary: {file: a.sgy}}")
    assert digest_of("datasets: {summary: {file: a.sgy}}\nsummary: It works.") == plain
    assert digest_of("datasets: {summary: {file: b.sgy}}") != plain
