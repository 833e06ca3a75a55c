"""The suites by name."""

from secretary_gym.common.checks import InputError, one_of
from secretary_gym.studies.benchmark.suites import standard, transfer, worst_case
from secretary_gym.studies.benchmark.suites.suite import Suite

SUITES = {suite.name: suite for suite in (standard.V1, transfer.V1, worst_case.V1)}
# A name without a version keeps its meaning when later versions are added.
_SHORT_NAMES = {"standard": standard.V1, "transfer": transfer.V1, "worst-case": worst_case.V1}


def find(name: str) -> Suite:
    """The suite of this name. "transfer" means "transfer-v1".

    Args:
        name: with or without a version.
    """
    if name in ("learning", "learning-v1"):
        raise InputError(
            f"{name} compares learning algorithms: use benchmark-learning, or in Python benchmark_learning"
        )
    known = _SHORT_NAMES | SUITES
    return known[one_of("suite", name, known)]
