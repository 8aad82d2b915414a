"""The command line: thin skins over the functions that the Python API offers too."""

import gc
import logging
import signal
import sys
from typing import Any

import click

from belmarc_ld.cli import commands
from belmarc_ld.cli.console import say, set_verbosity
from belmarc_ld.cli.options import verbosity_options
from belmarc_ld.errors import BelmarcError
from belmarc_ld.publish.workers import GC_THRESHOLD


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        # Unwinding, where the default would just stop, removes scratch files and workers.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        try:
            return super().invoke(ctx)
        except BelmarcError as error:
            say(f"Error: {error}", always=True)
            sys.exit(error.exit_code)
        except KeyboardInterrupt:
            say("Interrupted.", always=True)
            sys.exit(128 + signal.SIGINT)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        set_verbosity(logging.WARNING)
        return super().parse_args(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="belmarc-ld", prog_name="belmarc-ld")
@verbosity_options
def main() -> None:
    """Publish BELMARC and UNIMARC authority files as linked data.

    To see it at work: belmarc-ld serve --demo
    """
    if click.get_current_context().invoked_subcommand != "serve":
        gc.set_threshold(GC_THRESHOLD)


for _command in commands.IN_ORDER:
    main.add_command(_command)
