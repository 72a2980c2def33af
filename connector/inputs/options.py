"""The settings, as the readers take them."""

from connector.config import Settings
from connector.inputs.eventlog import FileOptions


def read_options(settings: Settings, *, start: int = 0, spell_out: bool = False) -> FileOptions:
    return FileOptions(
        encoding=settings.encoding,
        timezone=settings.zone,
        date_order=settings.date_order,
        columns={field.strip().lower(): heading.strip() for field, heading in settings.columns.items()},
        topology=settings.topology,
        network=settings.network,
        feed=None if settings.feed.lower() == "offconn" else settings.feed,
        feed_settings=settings,
        aliases=settings.aliases,
        group_by=settings.group_by,
        year=settings.year,
        skip_bad=settings.skip_bad,
        sheets=settings.sheet,
        max_rows=settings.max_rows,
        max_line=settings.max_line,
        max_document=settings.max_document,
        max_unpacked=settings.max_unpacked,
        start=start,
        spell_out=spell_out,
    )
