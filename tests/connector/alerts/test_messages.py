import json
from itertools import pairwise

from connector.alerts.messages import pack, revised_rows, unpack
from connector.limits import MAX_LINK_ID_LENGTH, MAX_NAME_LENGTH
from connector.verdicts import Verdict


def test_a_long_revision_goes_as_consecutive_spans_that_fit_a_broker():
    name, link = "é" * MAX_NAME_LENGTH, "é" * MAX_LINK_ID_LENGTH
    intervals = [Verdict(name, name, at, at + 1, 2, 2, [link, link], [name, name]) for at in range(1, 601)]
    rows = revised_rows(name, name, 3, 1, 601, intervals)
    values = [value for parcel in pack(rows) for _, value in unpack(name, parcel)]
    messages = list(map(json.loads, values))
    assert max(map(len, values)) < 1_000_000
    assert sum(len(message["intervals"]) for message in messages) == 600
    assert all(earlier["until"] == later["since"] for earlier, later in pairwise(messages))
    assert len({message["id"] for message in messages}) == len(messages)


def test_a_span_that_loses_all_its_intervals_is_still_told_of():
    [parcel] = pack(revised_rows("a", None, 1, 5, None, []))
    [(key, value)] = unpack("n", parcel)
    assert json.loads(key) == ["n", "a", None]
    assert (json.loads(value)["until"], json.loads(value)["intervals"]) == (None, [])
