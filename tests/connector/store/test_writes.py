import pytest

from connector.store.writes import Write, count_rows, slice_rows

WRITES = [Write("one", "eu", [[0], [1], [2]]), Write("two", "eu", [[3]]), Write("one", "us", [[4], [5]])]


def flattened(writes):
    return [(write.statement, write.network, row) for write in writes for row in write.rows]


@pytest.mark.parametrize("size", range(1, 8))
def test_slices_hold_every_row_once_and_in_order(size):
    slices = [slice_rows(WRITES, start, size) for start in range(0, count_rows(WRITES), size)]
    assert [row for piece in slices for row in flattened(piece)] == flattened(WRITES)
    assert max(map(count_rows, slices)) <= size
