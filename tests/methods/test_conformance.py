import pytest

from gatherbench.evaluation.conformance import CHECKS
from gatherbench.methods.core.registry import builtin_names, find_method


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
@pytest.mark.parametrize("name", builtin_names())
def test_conforms(name, check):
    check(find_method(name))
