"""The `offconn` command. Each subcommand is the `command` of its module, imported only when it runs."""

import difflib
import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from connector.cli.loading import import_command
from connector.errors import OffconnError

EXIT_FAULT = 3
EXIT_INTERRUPTED = 128 + signal.SIGINT
EXIT_PIPE_CLOSED = 141

COMMANDS = {
    "demo": "Start Kafka and Neo4j, stream simulated failures, show the answers.",
    "audit": "Get verdicts from files with no servers, or from stored events.",
    "explain": "Show the paths and the cuts behind one verdict.",
    "harden": "Find the fewest or cheapest new links that meet a requirement.",
    "plan": "Check a maintenance schedule before it happens.",
    "whatif": "Fail each link, device or risk group, or each two, and rank the damage.",
    "run": "Run the connector: events from Kafka, verdicts to Neo4j.",
    "publish": "Send files' events to the Kafka topic.",
    "status": "Show how far the connector has come, and what it found.",
    "convert": "Print what was understood of files, as JSON Lines events.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] == ["help"]:
            args = [*args[1:2], "--help"]
        elif args and args[0].startswith("-") and args[0] not in ("-h", "--help", "--version"):
            raise click.UsageError(f"Name a command first, then its options, such as {args[0]!r}", ctx)
        return super().parse_args(ctx, args)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            meant = difflib.get_close_matches(cmd_name.lower(), COMMANDS, n=1)
            hint = f" Did you mean {meant[0]!r}?" if meant else ""
            raise click.UsageError(f"No such command {cmd_name!r}.{hint}", ctx)
        from connector.cli.help import SectionedCommand

        return SectionedCommand(cmd_name, import_command(cmd_name).command)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit codes: 0 done, 1 a requirement was violated, 2 unsure or bad input, "
    "3 a server or storage fault.",
)
@click.version_option(package_name="offconn", message="offconn %(version)s")
def cli() -> None:
    """Would two sites survive one failure, or two? Exact answers for every instant.

    New here? Try `offconn demo`.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # Some supervisors start a program with a stream closed, which Python shows as None.
    for stream, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, stream) is None:
            setattr(sys, stream, open(os.devnull, mode))  # noqa: SIM115
    exit_code = execute(sys.argv[1:] if arguments is None else arguments)
    gc.freeze()  # Spares the interpreter's last collections a walk over everything that is about to vanish.
    sys.exit(exit_code)


def execute(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code.

    Pipelines read 1 as "a requirement was violated", so no failure may end as click's or Python's own 1.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            with cli.make_context("offconn", list(arguments)) as context:
                cli.invoke(context)
        finally:
            sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        hint = f" See '{error.ctx.command_path} --help'." if error.ctx else ""
        message = " ".join(error.format_message().split())
        return _fail(message + ("" if message.endswith((".", "?", "?)")) else ".") + hint, 2)
    except click.ClickException as error:
        return _fail(error.format_message(), 2)
    except OffconnError as error:
        return _fail(str(error), error.exit_code)
    except (KeyboardInterrupt, click.Abort):
        return _fail("interrupted", EXIT_INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        return EXIT_PIPE_CLOSED
    except OSError as error:
        if error.filename is None:
            _discard_output()
            return _fail(error.strerror or str(error), EXIT_FAULT)
        wrong_path = FileNotFoundError | IsADirectoryError | NotADirectoryError | PermissionError
        return _fail(
            f"{error.filename}: {error.strerror}", 2 if isinstance(error, wrong_path) else EXIT_FAULT
        )
    except MemoryError:
        return _fail("out of memory", EXIT_FAULT)
    except Exception:
        logging.getLogger(__name__).exception("this is a bug in offconn; please report it")
        return EXIT_FAULT
    return 0


def _fail(message: str, exit_code: int) -> int:
    from connector.logs import logging_json, printable  # Too slow to import for `--help`.

    if logging_json():
        logging.getLogger(__name__).error(message, extra={"exit_code": exit_code})
    else:
        with suppress(OSError):
            click.echo(f"offconn: {printable(message)}", err=True)
    return exit_code


def _discard_output() -> None:
    """Python flushes standard output once more as it exits, and would complain of the same fault."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
