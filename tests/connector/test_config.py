import logging
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from connector.config import Settings
from connector.config.sources import load_settings, variable_of, warn_of_misspelt_variables
from connector.errors import InputError

SECOND = 10**9


@pytest.fixture
def toml(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, encoding="utf-8", name="settings.toml"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, encoding=encoding)
        return Path(name)

    return write


def test_flags_outrank_variables_which_outrank_the_file(toml):
    file = toml('topic = "file"\nnetwork = "file"\ngroup-id = "file"')
    loaded = load_settings({"topic": "flag"}, file, {"OFFCONN_TOPIC": "env", "OFFCONN_NETWORK": "env"})
    assert (loaded.topic, loaded.network, loaded.group_id) == ("flag", "env", "file")
    assert (loaded.window, loaded.lateness) == (5 * SECOND, 5 * SECOND)


def test_the_file_is_named_by_flag_or_variable_or_lies_in_the_working_directory(toml):
    for name in ("offconn", "variable", "flag"):
        toml(f'topic = "{name}"', name=f"{name}.toml")
    environ = {"OFFCONN_CONFIG": "variable.toml"}
    assert load_settings(environ={}).topic == "offconn"
    assert load_settings(environ=environ).topic == "variable"
    assert load_settings(config=Path("flag.toml"), environ=environ).topic == "flag"


def test_neo4j_credentials_come_from_its_own_variables_and_stay_hidden():
    loaded = load_settings(environ={"NEO4J_USERNAME": "me", "NEO4J_PASSWORD": "hunter22"})
    assert (loaded.neo4j_username, loaded.neo4j_password.get_secret_value()) == ("me", "hunter22")
    assert "hunter22" not in f"{loaded} {loaded!r} {loaded.model_dump_json()}"


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("core", "fra, lon", ("fra", "lon")),
        ("core", '["a,b", 7]', ("a,b", "7")),
        ("watch", "ams fra, 'New York' lon", (("ams", "fra"), ("New York", "lon"))),
        ("watch", '[["a", "b"]]', (("a", "b"),)),
        ("aliases", "10.0.0.1=ams, r2 = fra", {"10.0.0.1": "ams", "r2": "fra"}),
        ("aliases", '{"a": "b"}', {"a": "b"}),
        ("scale_out", "yes", True),
        ("window", "1h", 3600 * SECOND),
        ("lateness", "0", 0),
        ("kafka", "a:1, [::1]:2", "a:1,[::1]:2"),
        ("metrics", "9000", "127.0.0.1:9000"),
        ("log_format", "JSON", "json"),
        ("retention", "", None),
    ],
)
def test_variables(name, text, value):
    assert getattr(load_settings(environ={variable_of(name): text}), name) == value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_as_people_write_it(toml, encoding):
    toml("a b", name="etc/links.txt")
    text = 'window = 30\ncore = "Zürich"\nwatch = [[1, 2]]\nkafka = ["a:1", "b:2"]\ntopology = "links.txt"\n'
    loaded = load_settings(config=toml(text + '[aliases]\nr1 = "ams"', encoding, "etc/o.toml"), environ={})
    assert loaded.window == 30 * SECOND
    assert (loaded.core, loaded.watch, loaded.brokers) == (("Zürich",), (("1", "2"),), ["a:1", "b:2"])
    assert (loaded.topology, loaded.aliases) == (Path("etc/links.txt"), {"r1": "ams"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('windw = "5s"', "settings.toml: 'windw' is no setting; did you mean window?"),
        ('window = "soon"', "settings.toml: window: 'soon' is not a duration"),
        ("window = 0", "settings.toml: window: should be greater than 0"),
        ("window = 5s", "settings.toml: not valid TOML"),
        ('[kafka]\ntopic = "t"', "[kafka] is no section"),
        ('watch = ["ams", "fra"]', "'ams' is not a pair of devices"),
        ('kafka = "broker"', "'broker' is not HOST:PORT"),
        ('neo4j = "http://db:7474"', "is not a Bolt URI"),
        ('topic = "a b"', "is no topic name"),
        ('timezone = "Mars/Olympus"', "is no time zone"),
        ('encoding = "klingon"', "is no text encoding"),
        ('topology = "gone.gml"', "there is no file 'gone.gml'"),
        ('kafka_security = "sasl_ssl"', "SASL_SSL needs kafka_username and OFFCONN_KAFKA_PASSWORD"),
        ('kafka_username = "me"', "kafka_username needs kafka_security"),
        ('source_label = "Router"', "go together"),
        ('topic = "t"\ndead_letter_topic = "t"', "must differ"),
    ],
)
def test_errors_name_the_place_and_the_cause(toml, text, message):
    with pytest.raises(InputError) as error:
        load_settings(config=toml(text), environ={})
    assert message in str(error.value)


@pytest.mark.parametrize("flags", [{"neo4j": "bolt://me:hunter22@db"}, {"kafka": "me:hunter22@broker:9092"}])
def test_a_password_in_an_address_is_refused_and_not_repeated(flags):
    with pytest.raises(InputError, match=r"^--\w+: leave credentials out") as error:
        load_settings(flags, environ={})
    assert "hunter22" not in str(error.value)


def test_only_near_misses_among_variables_are_warned_of(caplog):
    with caplog.at_level(logging.WARNING):
        warn_of_misspelt_variables({"OFFCONN_WINDOWS": "1", "OFFCONN_SERVICE_HOST": "x", "OFFCONN_PORT": "1"})
    assert caplog.messages == ["OFFCONN_WINDOWS is no setting; did you mean OFFCONN_WINDOW?"]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.sampled_from(list(Settings.model_fields)), st.text("[]{}\"'=,:/~. 1as\0é\n", max_size=12))
def test_any_text_gives_settings_or_a_clean_error(name, text):
    try:
        outcome = load_settings({name: text}, environ={})
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Settings) or outcome.startswith(("--", "settings: "))


def test_the_manual_lists_every_setting_with_its_default():
    page = (Path(__file__).parents[2] / "docs/configuration.md").read_text(encoding="utf-8")
    rows = [
        line.split("|") for line in page.partition("## Settings")[2].splitlines() if line.startswith("| `")
    ]
    listed = {row[1].strip(" `"): row[2].strip(" `") for row in rows}
    shown = {name: str(field.default) for name, field in Settings.model_fields.items()}
    spelling = {"None": "", "()": "", "{}": "", "False": "false", "True": "true"}
    assert listed == {name: spelling.get(default, default) for name, default in shown.items()}
