"""The papers' pages show their figures, and their examples run."""

from examples import follow


def test_the_example_of_the_printed_algorithm(tmp_path):
    unpadded, padded, variant = map(float, follow("docs/verdicts.md", tmp_path).split()[::2])
    assert 3 < unpadded < padded < variant
