"""What the cut-down compiler makes of a function is what Python does with it."""

from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

from railmarshal.compiler import KernelCompiler, link


class Ends(NamedTuple):
    first: np.ndarray
    last: np.ndarray


class Rows(NamedTuple):
    step: int
    ends: Ends
    table: np.ndarray


def add_up(ends, step):
    for index in range(len(ends.first)):
        ends.last[index] += ends.first[index - 1] * step


def fill(rows, row):
    add_up(rows.ends, rows.step)
    rows.table[row, -1] = max(rows.ends.last[0], min(row, 2))


def fill_both(one, other):
    for row in range(len(one.table)):
        fill(other if row % 2 else one, row)
        add_up(Ends(one.table[row], other.table[row]), 2)
    return one.table[-1, -1]


for function, inlined in ((add_up, False), (fill, True)):
    link(function, forceinline=inlined)


def compiled(function):
    return numba.njit(function, _nrt=False, pipeline_class=KernelCompiler)


def test_helpers_are_lent_tuples_that_nest_take_turns_and_share_their_arrays():
    def inputs():
        rng = np.random.default_rng(0)
        shared, own = rng.integers(-3, 4, (2, 40)).astype(float)
        return Rows(1, Ends(shared, shared), np.ones((4, 3))), Rows(-2, Ends(shared, own), np.ones((4, 3)))

    slow, quick = inputs(), inputs()
    assert compiled(fill_both)(*quick) == fill_both(*slow)
    np.testing.assert_equal(quick, slow)


def test_an_operator_that_was_refused_once_is_refused_again_and_still_serves_other_types():
    shift = compiled(lambda left, right: left << right)
    for _ in range(2):
        with pytest.raises(TypingError, match="lshift"):
            shift(1.5, 2)
    assert shift(3, 2) == 12


def test_a_users_own_numba_code_keeps_the_whole_compiler():
    assert compiled(lambda left, right: left + right)(1, 2) == 3
    assert numba.njit(lambda size: sum([each + 1 for each in np.arange(size) + 1]))(3) == 9
