"""Cypher that turns nanoseconds into a DATETIME and back. Null stays null."""


def as_datetime(nanoseconds: str) -> str:
    seconds, rest = f"{nanoseconds} / 1000000000", f"{nanoseconds} % 1000000000"
    return f"CASE WHEN {nanoseconds} IS NOT NULL THEN datetime.fromepoch({seconds}, {rest}) END"


def as_nanoseconds(datetime: str) -> str:
    return f"{datetime}.epochSeconds * 1000000000 + {datetime}.nanosecond"
