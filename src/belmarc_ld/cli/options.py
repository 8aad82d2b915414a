"""Makes flags from the declared settings, and has the other flags that commands share."""

import functools
import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from belmarc_ld.cli.console import set_language, set_verbosity
from belmarc_ld.errors import SettingsError
from belmarc_ld.records.files import check_writable
from belmarc_ld.records.findings import SEVERITIES
from belmarc_ld.settings import DEFAULT_FILE, Settings, flag_name, load_settings, takes_several

Command = Callable[..., None]

files_argument = click.argument("files", nargs=-1, required=True, metavar="FILE...")
report_option = click.option(
    "--report",
    "reports",
    multiple=True,
    type=click.Path(path_type=Path),
    help="Write the findings to a .html, .csv, .json or .ttl file. Repeatable.",
)


def settings_options(*groups: str) -> Callable[[Command], Command]:
    """Adds a flag for each setting that is named or in a named group, and passes `settings`."""
    chosen = [s for s in fields(Settings) if s.name in groups or s.metadata["group"] in groups]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_settings(config: str | None, **arguments: Any) -> None:
            flags = {setting.name: arguments.pop(setting.name) for setting in chosen}
            given = {name: value for name, value in flags.items() if was_given(name)}
            settings = load_settings(config, **given)
            set_language(settings.language)
            command(settings=settings, **arguments)

        text = f"TOML file of settings; by default {DEFAULT_FILE}, if there is one."
        decorated = verbosity_options(with_settings)
        decorated = click.option("--config", metavar="FILE", help=text)(decorated)
        for setting in reversed(chosen):
            decorated = _option(setting)(decorated)
        return decorated

    return decorate


def release_options(command: Command) -> Command:
    """Adds the flags of the commands that make a release from new records."""
    force = click.option(
        "--force", is_flag=True, help="Approve every hold, and publish what looks like an accident."
    )
    draft = click.option(
        "--draft", is_flag=True, help="Prepare the release, and do not publish it."
    )
    # Not the setting of that name, whose default is for `check` and would fail a nightly build.
    fail_on = click.option(
        "--fail-on",
        "failing_severity",
        type=click.Choice([*SEVERITIES, "never"]),
        default="never",
        show_default=True,
        help="Exit 1 on a finding this severe, after publishing.",
    )
    command = settings_options("site", "read", "check", "build")(command)
    return force(draft(fail_on(report_option(command))))


def verbosity_options(command: Command) -> Command:
    """Adds --verbose and --quiet, which may stand before or after a command's name."""

    def choose(_context: object, _option: object, level: int | None) -> None:
        if level:
            set_verbosity(level)

    flag = functools.partial(click.option, is_flag=True, expose_value=False, callback=choose)
    quiet = flag("-q", "--quiet", flag_value=logging.ERROR, help="Print nothing but errors.")
    text = "Print each step as it is taken."
    verbose = flag("-v", "--verbose", flag_value=logging.INFO, help=text)
    return verbose(quiet(command))


def was_given(name: str) -> bool:
    """Tells whether a setting came as a flag, and not from a file or the environment."""
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE


def cleared_settings(settings: Settings) -> list[str]:
    """Names the remembered settings that the command line gave as empty."""
    from belmarc_ld.publish.remembered import REMEMBERED

    return [name for name in REMEMBERED if was_given(name) and not any(getattr(settings, name))]


def check_output(path: Path, inputs: Iterable[str]) -> None:
    """Refuses an output file that cannot be written, or that is also an input."""
    check_writable(path)
    if path.is_file() and any(os.path.exists(one) and path.samefile(one) for one in inputs):  # noqa: PTH110
        raise SettingsError(f"{path} is also an input; name another file to write")


def _option(setting: Field[Any]) -> Callable[[Command], Command]:
    flag, text, default = flag_name(setting), setting.metadata["help"], setting.default
    if isinstance(default, bool):
        return click.option(f"{flag}/--no-{flag[2:]}", setting.name, help=text)
    by_language = setting.metadata.get("by_language", False)
    several = takes_several(setting) or by_language
    choices = setting.metadata.get("choices")
    numeric = "N" if setting.metadata["kind"] in (int, float) else "TEXT"
    metavar = "|".join(choices) if choices else setting.metadata.get("metavar", numeric)
    if by_language:
        text += " As be=…, it is for one language."
    if several:
        text += " Repeatable."
    elif default:
        text += f"  [default: {default}]"
    return click.option(flag, setting.name, multiple=several, metavar=metavar, help=text)
