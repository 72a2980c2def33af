"""`--help` in sections, so that a command's own options are not lost among the shared ones."""

from collections import defaultdict

import click

from connector.cli import options

_OWN = "Options"
_SECTIONS = {
    _OWN: (),
    "Kafka": (*options.KAFKA, "partitions", "dead_letter_topic", "scale_out", "group_id", "session_timeout"),
    "Neo4j": (*options.NEO4J, "neo4j_timeout"),
    "History": options.HISTORY,
    "Your own graph": options.OWN_GRAPH,
    "Windows": options.WINDOWS,
    "Reading input": tuple(name for name in options.FILES if name != "topology"),
    "General": ("connect_timeout", "threads", "metrics", *options.LOGS, "config"),
}
_SECTION_OF = {name: title for title, names in _SECTIONS.items() for name in names}


class SectionedCommand(click.Command):
    def __init__(self, name: str, plain: click.Command) -> None:
        super().__init__(
            name, plain.context_settings, plain.callback, plain.params, help=plain.help, epilog=plain.epilog
        )

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = defaultdict(list)
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                rows[_SECTION_OF.get(parameter.name, _OWN)].append(row)
        for title in _SECTIONS:
            if rows[title]:
                with formatter.section(title):
                    formatter.write_dl(rows[title], col_max=26)
