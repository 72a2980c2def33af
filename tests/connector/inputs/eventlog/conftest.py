import pytest

from connector.inputs.eventlog import FileOptions, read_events


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads one text, or several by file name. `topology` is a text too."""
    monkeypatch.chdir(tmp_path)

    def read_texts(texts, topology=None, **options):
        texts = texts if isinstance(texts, dict) else {"f": texts}
        for name, text in {**texts, "topology": topology or ""}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return read_events(list(texts), FileOptions(topology=topology and "topology", **options))

    return read_texts
