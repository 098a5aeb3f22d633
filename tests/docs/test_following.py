"""Following a page fails when the page is wrong."""

import pytest
from examples import ExampleError, check_output, follow

PRINTED = "Wrote out.sgy in 3 s\nPredicted SNR:   12.4 dB on 17 traces\n"


@pytest.mark.parametrize(
    "shown",
    [
        "Predicted SNR: 12.4 dB on 17 traces",
        "Predicted SNR: 12.6 dB ...",
        "Wrote out.sgy in ... s\n\n...",
    ],
)
def test_spacing_rounding_and_omissions_are_allowed(shown):
    check_output(shown, PRINTED)


@pytest.mark.parametrize(
    "shown",
    [
        "Predicted SNR: 12.7 dB on 17 traces",
        "Predicted SNR: -12.4 dB on 17 traces",
        "Predicted SNR: 12.4 dB on 18 traces",
        "Predicted SNR: 12.4 dB",
        "Wrote out.su ...",
    ],
)
def test_other_words_or_numbers_are_not(shown):
    with pytest.raises(ExampleError, match="The page shows"):
        check_output(shown, PRINTED)


def test_blocks_are_saved_run_and_checked(tmp_path):
    page = tmp_path / "page.md"
    start = "Save this as\n`a/b.txt`:\n\n```text\nhello\n```\n\n```sh\ncat a/b.txt\n```\n\n"
    page.write_text(start + "```output\nhello\n```\n\n```console\nfalse\n```\n")
    assert follow(page, tmp_path) == "hello\n"
    page.write_text(start + "```output\ngoodbye\n```\n")
    with pytest.raises(ExampleError, match="goodbye"):
        follow(page, tmp_path)
    page.write_text("```sh\nfalse\ntrue\n```\n")
    with pytest.raises(ExampleError, match="failed"):
        follow(page, tmp_path)
