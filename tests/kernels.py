"""Running code on each build of the kernel, and on none."""

from contextlib import contextmanager

import numpy as np
import pytest

import orthosis_kernel as kernel


@contextmanager
def using(build):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "KERNEL", build)
        yield


def each_build():
    assert kernel.builds(), "the kernel is not built; run 'make setup'"
    for build in kernel.builds():
        with using(build):
            yield build


def agreed(numbers):
    """What the function yields with the plain code, which each build must yield too."""
    with using(None):
        plain = np.array(list(numbers()), float)
    for _ in each_build():
        np.testing.assert_allclose(np.array(list(numbers()), float), plain, rtol=1e-9, atol=1e-9)
    return plain
