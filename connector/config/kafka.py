"""Where Kafka is, and how its topics are shared."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)

from connector.config.types import (
    Count,
    Duration,
    File,
    Metavar,
    Name,
    Section,
    Topic,
    as_written,
    split_address,
    topic_names,
    uppered,
)


class KafkaSettings(Section):
    kafka: Annotated[str, Metavar("HOST:PORT")] = Field(
        default="localhost:9092", description="Kafka brokers, separated by commas."
    )
    topic: Annotated[str, AfterValidator(topic_names), Metavar("NAME")] = Field(
        default="topology-events", description="The topic that carries the events, or several with commas."
    )
    kafka_security: Annotated[
        Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"], BeforeValidator(uppered)
    ] = Field(default="PLAINTEXT", description="Kafka's security protocol.")
    kafka_sasl_mechanism: Annotated[
        Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"], BeforeValidator(uppered)
    ] = Field(default="PLAIN", description="The SASL mechanism.")
    kafka_username: Name | None = Field(default=None, description="The SASL user.")
    kafka_password: SecretStr | None = Field(default=None, description="The SASL password.")
    kafka_ca_file: File | None = Field(
        default=None, description="PEM certificates to trust for Kafka, instead of the system's."
    )
    kafka_cert_file: File | None = Field(default=None, description="A PEM client certificate for Kafka.")
    kafka_key_file: File | None = Field(default=None, description="That certificate's private key.")
    kafka_key_password: SecretStr | None = Field(default=None, description="That key's password.")
    partitions: Count = Field(default=3, description="Partitions of a topic that has to be created.")
    dead_letter_topic: Topic | None = Field(
        default=None, description="Where bad records are set aside; TOPIC.dead-letters if unset."
    )
    verdict_topic: Topic | None = Field(
        default=None, description="Publish each change and each revision of a verdict to this topic."
    )
    group_id: Name = Field(default="offconn", description="The Kafka consumer group.")
    scale_out: bool = Field(
        default=False,
        description="Share the topic with the group's other instances; each network needs one partition.",
    )
    session_timeout: Duration = Field(
        default=as_written("15s"), ge=10**9, description="How long the group waits for an instance that died."
    )

    @property
    def brokers(self) -> list[str]:
        return self.kafka.split(",")

    @property
    def topics(self) -> list[str]:
        return self.topic.split(",")

    @property
    def dead_letters(self) -> str:
        """The dead-letter topic's name, whether set or derived."""
        return self.dead_letter_topic or f"{self.topics[0]}.dead-letters"

    @field_validator("kafka")
    @classmethod
    def _check_brokers(cls, value: str) -> str:
        brokers = [broker.strip() for broker in value.split(",")]
        for broker in brokers:
            if "@" in broker:
                raise ValueError("leave credentials out; set kafka_username and OFFCONN_KAFKA_PASSWORD")
            if split_address(broker)[1] == 0:
                raise ValueError(f"{broker!r} has port 0")
        return ",".join(brokers)

    @model_validator(mode="after")
    def _check_kafka(self) -> Self:
        sasl = self.kafka_security.startswith("SASL")
        if sasl and not (self.kafka_username and self.kafka_password):
            raise ValueError(f"{self.kafka_security} needs kafka_username and OFFCONN_KAFKA_PASSWORD")
        if self.kafka_username and not sasl:
            raise ValueError("kafka_username needs kafka_security SASL_SSL or SASL_PLAINTEXT")
        if (self.kafka_ca_file or self.kafka_cert_file) and not self.kafka_security.endswith("SSL"):
            raise ValueError("Kafka certificates need kafka_security SSL or SASL_SSL")
        if self.kafka_key_file and not self.kafka_cert_file:
            raise ValueError("kafka_key_file needs kafka_cert_file")
        if self.dead_letters in self.topics:
            raise ValueError("dead_letter_topic must differ from topic")
        if self.verdict_topic in (*self.topics, self.dead_letters):
            raise ValueError("verdict_topic must differ from topic and from dead_letter_topic")
        if self.scale_out and len(self.topics) > 1:
            raise ValueError("scale_out takes one topic, since each network must live on one partition")
        return self
