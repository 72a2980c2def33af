import bz2
import gzip
import lzma
import unicodedata

import pytest

from connector.errors import InputError
from connector.inputs.text import ReadOptions, decode_document, read_document

TEXT = "a,b\nZürich,São Paulo\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(pack(TEXT.encode("utf-16")) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n")),
        unicodedata.normalize("NFD", TEXT).encode(),
        b"".join(line.encode("utf-8-sig") for line in TEXT.splitlines(keepends=True)),
        TEXT.encode() + b"\x1a",
    ],
    ids=lambda data: data[:2].hex(),
)
def test_every_way_of_saving_gives_the_same_text(data):
    document = decode_document("f", data)
    assert (document.text, document.notes) == (TEXT, [])


def test_a_code_fence_is_dropped_and_lines_keep_their_numbers():
    assert decode_document("f", f"```csv\n{TEXT}```\n".encode()).text == "\n" + TEXT


def test_western_text_is_read_as_windows_1252_and_the_user_is_told():
    document = decode_document("f", TEXT.encode("cp1252"))
    assert document.text == TEXT
    assert document.notes[0].startswith("f:2: not UTF-8, so read as Windows-1252: 'Zürich")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва", "cp1251"), ("北京", "gbk"), ("東京", "cp932"), ("서울", "cp949"), ("Łódź", "cp1250")],
)
def test_other_code_pages_must_be_named(name, encoding):
    data = f"a,b\nx,{name}\n".encode(encoding)
    with pytest.raises(InputError, match=r"^f:2: .*--encoding"):
        decode_document("f", data)
    assert name in decode_document("f", data, ReadOptions(encoding=encoding)).text


def test_a_stray_byte_in_utf_8_is_not_taken_for_a_code_page():
    with pytest.raises(InputError, match=r"^f:3: byte 0xe9"):
        decode_document("f", TEXT.encode() + b"caf\xe9,x\n")


def test_what_a_file_says_of_its_encoding_is_believed():
    assert (
        "Москва"
        in decode_document("f", '<?xml version="1.0" encoding="koi8-r"?>Москва'.encode("koi8-r")).text
    )
    assert decode_document("f", TEXT.encode("utf-16"), ReadOptions(encoding="cp1251")).text == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04...", "Excel workbook"),
        (b"Obj\x01...", "Avro"),
        (b"\x00\x00\x00\x00\x07\x02ab", "Avro or Protobuf"),
        (gzip.compress(b"x" * 999)[:-9], "cut short"),
        (b'<?xml version="1.0" encoding="rot13"?>', "unknown encoding"),
    ],
    ids=["xlsx", "avro", "registry", "gzip", "xml"],
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        decode_document("f", data)


def test_unpacking_is_bounded():
    with pytest.raises(InputError, match=r"limit of 1,000; .* --max-unpacked"):
        decode_document("f", gzip.compress(b"x" * 1001), ReadOptions(max_unpacked=1000))


def test_a_missing_file_or_a_folder_is_bad_input(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_document(path)
