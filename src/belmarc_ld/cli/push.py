"""Defines `belmarc-ld push`, which loads the current release into an outside triple store."""

from contextlib import closing
from functools import partial

import click

from belmarc_ld.cli.console import is_quiet, say
from belmarc_ld.cli.options import settings_options
from belmarc_ld.settings import Settings


@click.command("push")
@click.argument("url")
@click.option("--query-url", metavar="URL", help="The store's query endpoint, if not beside URL.")
@click.option("--update-url", metavar="URL", help="The store's update endpoint, if not beside URL.")
@click.option("--full", is_flag=True, help="Send everything, even if the changes would do.")
@settings_options("site", "graph")
def command(
    url: str, query_url: str | None, update_url: str | None, full: bool, settings: Settings
) -> None:
    """Load the current release into an outside triple store.

    URL is the store's Graph Store Protocol address. Credentials are read from
    BELMARC_LD_PUSH_USER and BELMARC_LD_PUSH_PASSWORD.
    """
    from rich.console import Console
    from rich.progress import Progress

    from belmarc_ld.publish.opening import open_site
    from belmarc_ld.publish.push import GraphStore, PushNote, push, push_changes

    site = open_site(settings.site)
    release = site.current()
    graph = settings.sparql_graph or release.base
    console = Console(stderr=True)
    is_hidden = is_quiet() or not console.is_terminal
    progress = Progress(console=console, transient=True, disable=is_hidden)
    with closing(GraphStore(url, query_url or "", update_url or "")) as store, progress:
        note = PushNote(site, store, graph)
        last = None if full else note.release()
        note.write(None)
        sent = push_changes(last, release, store, graph) if last else None
        if sent is None:
            task = progress.add_task("Loading triples", total=release.triple_count)
            push(release, store, graph, on_loaded=partial(progress.advance, task))
        note.write(release)
    how = "" if sent is None else f", by sending {sent:,} changed triples"
    say(f"Pushed release {release.name}: {release.triple_count:,} triples in <{graph}>{how}")
