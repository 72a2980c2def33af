"""Where Neo4j is, and the user's own graph in it."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)

from connector.config.types import Duration, File, Metavar, Name, Section, as_items, as_written

NEO4J_SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")


class Neo4jSettings(Section):
    neo4j: Annotated[str, Metavar("URI")] = Field(
        default="bolt://localhost:7687", description="Neo4j's address; bolt+s:// or neo4j+s:// for TLS."
    )
    neo4j_username: Name = Field(default="neo4j", description="The Neo4j user.")
    neo4j_password: SecretStr | None = Field(default=None, description="The Neo4j password.")
    neo4j_database: Name | None = Field(
        default=None, description="The Neo4j database; the user's home database if unset."
    )
    neo4j_ca_file: File | None = Field(
        default=None, description="PEM certificates to trust for Neo4j, instead of the system's."
    )
    neo4j_timeout: Duration = Field(
        default=as_written("120s"), gt=0, description="The longest that a transaction may take."
    )

    @field_validator("neo4j")
    @classmethod
    def _check_uri(cls, value: str) -> str:
        if "@" in value:
            raise ValueError("leave credentials out of the URI; set NEO4J_USERNAME and NEO4J_PASSWORD")
        parts = urlsplit(value.strip())
        if parts.scheme not in NEO4J_SCHEMES or not parts.hostname or parts.port == 0:
            raise ValueError(f"{value!r} is not a Bolt URI such as bolt://HOST:7687 or neo4j+s://HOST")
        return value.strip()


class OwnGraphSettings(Section):
    source_label: Name | None = Field(
        default=None, description="Start from your own graph in Neo4j: the label of its devices."
    )
    source_key: Name = Field(default="name", description="The property that names those devices.")
    source_relationship: Name | None = Field(default=None, description="The type of that graph's links.")
    source_ports: Annotated[tuple[Name, Name] | None, BeforeValidator(as_items), Metavar("START,END")] = (
        Field(default=None, description="The two properties that hold such a link's ports.")
    )
    source_link_id: Name | None = Field(default=None, description="The property that holds its id.")

    @model_validator(mode="after")
    def _check_own_graph(self) -> Self:
        if (self.source_label is None) != (self.source_relationship is None):
            raise ValueError("source_label and source_relationship go together")
        return self
