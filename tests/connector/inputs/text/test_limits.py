import bz2
import gzip
import io
import lzma
import os
import tracemalloc

import pytest

from connector.errors import InputError
from connector.inputs.text import ReadOptions, decode_document, packing

SMALL = ReadOptions(max_rows=100, max_line=1000, max_document=5000)
PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("pack", PACKINGS)
@pytest.mark.parametrize(
    ("within", "past", "flag"),
    [
        (b"a,b\n" + b"x,y\n" * 100, b"a,b\n" + b"x,y\n" * 101, "--max-rows"),
        (b"a,b\r" + b"x,y\r" * 100, b"a,b\r" + b"x,y\r" * 101, "--max-rows"),
        (b"[" + b"{}," * 99 + b"{}]", b"[" + b"{}," * 200 + b"{}]", "--max-rows"),
        (b"a,b\n" + b"x" * 1000 + b"\ny", b"a,b\n" + b"x" * 1001 + b"\ny", "line 2 .*--max-line"),
        (b'{"a":"' + b"x" * 4992 + b'"}', b'{"a":"' + b"x" * 4993 + b'"}', "--max-document"),
        (b"<?xml?>\n<g>" + b"x" * 4000, b"<?xml?>\n<g>" + b"x" * 5000, "line 2 .*--max-document"),
        (b"<13>" + b"x" * 996, b"<13>" + b"x" * 997, "--max-line"),
    ],
    ids=["rows", "old-mac-rows", "objects", "line", "json", "xml", "syslog"],
)
def test_a_file_is_read_up_to_each_limit_and_refused_past_it(pack, within, past, flag):
    assert len(decode_document("f", pack(within), SMALL).text) == len(within)
    with pytest.raises(InputError, match=f"^f: .*{flag}"):
        decode_document("f", pack(past), SMALL)


@pytest.mark.parametrize("unit", [b"x,y\n", b"x"])
def test_a_refusal_keeps_little_of_a_bomb(monkeypatch, unit):
    monkeypatch.setattr(packing, "_KEPT_BYTES", 2**21)
    bomb = gzip.compress(unit * 2**20) * 2000
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="--max-"):
            decode_document("f", bomb)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_too_large_to_keep_meanwhile_is_read_whole_from_a_file_or_a_pipe(monkeypatch, pack):
    monkeypatch.setattr(packing, "_KEPT_BYTES", 1500)
    data, options = b"".join(b"%d,y\n" % number for number in range(2000)), ReadOptions(max_line=1000)
    assert packing.read_bytes(io.BytesIO(pack(data)), options) == data
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb") as feeder:
        feeder.write(pack(data))
        feeder.close()
        assert packing.read_bytes(pipe, options) == data


def test_flags_raise_the_limits(offconn):
    log = "ts,type,device,remark\n" + f"1,up,x,{'r' * 200_000}\n" * 3
    for low, high in (("--max-rows=2", "--max-rows=3"), ("--max-line=100kB", "--max-line=1MiB")):
        refused = offconn("convert", "-", low, stdin=log)
        assert refused.exit_code == 2
        assert low.partition("=")[0] in refused.stderr
        assert offconn("convert", "-", high, stdin=log).stdout.count("device_up") == 3
