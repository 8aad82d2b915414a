"""`belmarc-ld serve`: the current release over HTTP."""

import tempfile
from contextlib import ExitStack
from dataclasses import replace

import click

from belmarc_ld import api
from belmarc_ld.cli.console import gettext, say
from belmarc_ld.cli.options import cleared_settings, settings_options, was_given
from belmarc_ld.cli.summary import contents, on_terminal
from belmarc_ld.demo import DEMO_CAPTIONS, DEMO_FILE, DEMO_TITLE
from belmarc_ld.errors import SettingsError, SiteError
from belmarc_ld.settings import Settings


@click.command("serve")
@click.argument("files", nargs=-1, metavar="[FILE...]")
@click.option("--demo", is_flag=True, help="Serve the example records.")
@click.option("--draft", is_flag=True, help="Serve the draft that waits to be published.")
@settings_options("site", "serve", "read", "check", "build", "sparql", "graph")
def command(files: tuple[str, ...], demo: bool, draft: bool, settings: Settings) -> None:
    """Serve the current release of a site.

    Given files, or --demo, it builds them first: into --site if that flag is there, else into a
    temporary folder.
    """
    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.server import launch
    from belmarc_ld.server.app import create_app

    if demo and files:
        raise click.UsageError("give either files or --demo")
    if demo:
        files = (str(DEMO_FILE),)
        settings = replace(
            settings,
            title=settings.title or DEMO_TITLE,
            description=settings.description or "Model-written example records of belmarc-ld.",
            publisher=settings.publisher or "belmarc-ld",
            grnti_captions=settings.grnti_captions or str(DEMO_CAPTIONS),
        )
    with ExitStack() as stack:
        listener = stack.enter_context(launch.listen(settings))
        address = _address(settings.host, listener.getsockname()[1])
        if files:
            if not was_given("site"):
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="belmarc-ld-"))
                settings = replace(settings, site=folder)
            if not settings.base and not open_site(settings.site).current_if_any():
                settings = replace(settings, base=address)
            clear = cleared_settings(settings)
            with on_terminal() as reporting:
                api.build(files, settings=settings, draft=draft, clear=clear, **reporting)
        site = open_site(settings.site)
        if not (release := site.draft() if draft else site.current()):
            raise SiteError(
                f"{site.path} has no draft; make one with: belmarc-ld build FILE --draft"
            )
        if was_given("base") and settings.base != release.base:
            raise SettingsError(
                f"{settings.site} was built for {release.base}; `belmarc-ld move` changes the base"
            )

        def on_ready() -> None:
            example = release.uris.name(release.manifest["example"])
            say(gettext("Serving {contents}. Try:", contents=contents(release)))
            for path in ("", example, f"{example}.ttl", "sparql", "dumps/"):
                say(f"  {address}{path}")
            say(gettext("Ctrl-C stops it."))

        launch.run(settings, listener, lambda: create_app(settings, shows_draft=draft), on_ready)


def _address(host: str, port: int) -> str:
    host = "localhost" if host in ("", "0.0.0.0", "::") else host
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"
