import pytest


@pytest.fixture
def topology(tmp_path):
    """ams and mil are joined through fra, through par and through zrh. oslo has two links to ams."""
    path = tmp_path / "links.csv"
    paths = "".join(f"{end},,{middle},\n" for end in ("ams", "mil") for middle in ("fra", "par", "zrh"))
    path.write_text(f"a,a_port,b,b_port\n{paths}ams,Ethernet1,oslo,Ethernet1\nams,Ethernet2,oslo,Ethernet2\n")
    return path
