import pytest

from connector.errors import InputError
from connector.inputs.text import Document, ReadOptions, read_json_values, read_table

VOCABULARY = {"ts": ("time", "when"), "a": ("source",), "b": ("target",), "a_port": ()}
ROWS = [{"ts": "1", "a": "x", "b": "y"}, {"ts": "2", "a": "y", "b": "z"}]


def table(text, **columns):
    return read_table(Document("f", text), VOCABULARY, [{"ts", "a", "b"}], ReadOptions(columns=columns))


def rows(text, **columns):
    return [row for _, row in table(text, **columns).records()]


@pytest.mark.parametrize(
    "text",
    [
        "ts,a,b\n1,x,y\n2,y,z",
        "Time;SOURCE;Target\n1;x;y\n2;y;z\n",
        "ts\ta\tb\n1\tx\ty\n2\ty\tz\n",
        "ts  a  b\n--  -  -\n1   x  y\n2   y  z\n",
        "| ts | a | b |\n|---|:-:|---|\n| 1 | x | y |\n| 2 | y | z |\n",
        ' ts , a , b \n 1 , "x" , y \n\n,,\n   \n"2","y","z" \n',
        "Report of time, source and target\nExported:,today\n\nts,a,b\n1,x,y\n2,y,z\n",
        "sep=;\nts;a;b;\n1;x;y;\n2;y;z;;\n",
        "# ts, a, b\n1,x,y\n# a remark, with, many, commas\n2,y,z\n",
        "b,A Port,a,ts\ny,,x,1\nz,,y,2\n",
        "ts,a,b,a_port\n1,x,y\nts,a,b,a_port\n2,y,z\n",
        'ticket,ts,a,b,remark\n#1,1,x,y,"two\nlines; ""quoted"""\n#2,2,y,z,5" rack\n',
        "ts,source,a,b\n1,syslog,x,y\n2,snmp,y,z\n",
    ],
)
def test_layouts_of_one_table(text):
    assert rows(text) == ROWS


def test_lines_are_those_of_the_file():
    text = 'title\n\nts,a,b,remark\n1,x,y,"two\nlines"\n\n2,y,z\n'
    assert [line for line, _ in table(text).records()] == [4, 7]


def test_columns_can_be_chosen_by_heading_or_position():
    assert rows("Zeit,Von,b\n1,x,y\n2,y,z", ts="zeit", a="Von") == ROWS
    assert rows("time,when,a,b\n0,1,x,y\n0,2,y,z", ts="2") == ROWS
    assert rows("x,y,1\ny,z,2", a="1", b="2", ts="3") == ROWS
    assert rows("ts,a,b,a_port\n1,x,y,p\n2,y,z,q", a_port="-") == ROWS


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("time,when,a,b\n", {}, "f:1: both 'time' and 'when' could be the column ts; choose with --column"),
        ("\nZeit,a,b\n", {}, r"f:2: found no header with the columns \(ts, a, b\).*--column"),
        ("ts,a,b\n", {"ts": "Zeit"}, "f:1: no column is headed 'Zeit'"),
        ("ts,a,b\n1,x,y\n2,Paris, France,z\n", {}, "f:3: 4 cells under 3 headings"),
        ('ts,a,b,remark\n1,x,y,"open\n2,y,z,\n', {}, "f:2: a quoted cell does not end"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, columns, message):
    with pytest.raises(InputError, match=message):
        rows(text, **columns)


def test_ignored_columns_are_named():
    found = table("ts,a,b,Anschluss\n")
    found.note_unused_columns()
    assert "'Anschluss'" in found.document.notes[0]


def test_json_values_come_with_their_lines_and_exact_numbers():
    text = '// remark\n[\n {"n": 1.10},\n {"n":\n 2},\n]\n{"n": NaN} {"n": [4]}\n'
    assert list(read_json_values(Document("f", text))) == [
        (3, {"n": "1.10"}),
        (4, {"n": 2}),
        (7, {"n": None}),
        (7, {"n": [4]}),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"n": 1},\n{"n": 2}\n', "f:1: this JSON array never ends"),
        ('{"n": 1}\n{"n":\n oops}', "f:3: not valid JSON.*starts on line 2"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["cut", "broken", "deep"],
)
def test_bad_json(text, message):
    with pytest.raises(InputError, match=message):
        list(read_json_values(Document("f", text)))
