"""Whatever the bytes, a reader gives valid events or a one-line error that names the file."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from connector.errors import InputError
from connector.events import event_from_mapping
from connector.inputs.eventlog import FileOptions, read_events
from connector.inputs.text import TimeReader
from connector.times import MAX_TIME
from tests.connector.inputs.eventlog.samples import STORIES
from tests.connector.inputs.inventory.samples import INVENTORIES

SAMPLES = {
    **{f"story-{name}": text for name, text in STORIES.items()},
    **INVENTORIES,
    "series.csv": "snapshot,a,b\n2026-03-14,x,y\n2026-03-15,x,z\n",
}
PIECES = [
    *(bytes([sign]) for sign in b'[]{}",;:\t\n #&<>|-*!\\\0\xff\xe9'),
    *b'null true [] {} "" [[]] [1] -1 1e999 NaN "\\ud800"'.split(),
    *b"&#0; &#xD800; ${X} 03/04/2026 \xc2\xb2 \xd9\xa3".split(),
    b"9" * 5000,
    b"[" * 3000,
]
ROUNDS = 60


def mutate(data, rng):
    tokens = re.findall(rb'"[^"\n]*"|\w+|.', data, re.DOTALL)
    for _ in range(rng.choice([1, 1, 2, 5])):
        words = [n for n, token in enumerate(tokens) if not token.isspace()] or [0]
        at = rng.choice(words)
        stop = at + rng.choice([0, 1, 1, 1, 1, 4, 30, len(tokens)])
        tokens[at:stop] = [
            rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), rng.choice([*tokens, b""])])
        ]
    return b"".join(tokens)


def check(path, data):
    path.write_bytes(data)
    for paths, options in (
        ([path], FileOptions()),
        ([path], FileOptions(skip_bad=True, columns={"a": "1", "b": "2"})),
        ([], FileOptions(topology=path)),
    ):
        try:
            log = read_events(paths, options)
        except InputError as error:
            messages = [str(error)]
        else:
            messages = log.notes
            for event in log.events:
                fields = event.to_dict()
                assert event_from_mapping(fields) == event, data
                assert event.to_json().encode()
        for message in messages:
            assert message.startswith(str(path)), data
            assert "\n" not in message, data
            assert len(message) < 700, data


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(tmp_path, name):
    rng = random.Random(name)
    for _ in range(ROUNDS):
        check(tmp_path / "2026-03-14", mutate(SAMPLES[name].encode(), rng))


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.sampled_from(
        [b"", b"\x1f\x8b", b"\xff\xfe", b"graph [", b"<graphml>", b"topology:\n", b"[{", b"ts,type,a,b\n"]
    ),
    st.binary(max_size=80) | st.text(max_size=80).map(str.encode),
)
def test_arbitrary_bytes(tmp_path_factory, start, rest):
    check(tmp_path_factory.getbasetemp() / "2026-03-14", start + rest)


@settings(derandomize=True, max_examples=500, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([*"0123456789-/.:, TZ+e²", "12", "2026", "Mar", "PM", "UTC", "A/B", "10:00"]))
)
def test_arbitrary_times(pieces):
    try:
        time = TimeReader().read("".join(pieces))
    except InputError:
        return
    assert 0 <= time < MAX_TIME
