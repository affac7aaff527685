"""`tts-prosody cache`: seeing and clearing the cache of measurements."""

from collections import defaultdict

import click

from tts_prosody_plugin.corpus.cache import Cache, default_folder, in_units, size_limit
from tts_prosody_plugin.errors import ProsodyError


@click.command("cache")
@click.option("--prune", is_flag=True, help="Remove the least recently used, down to the limit.")
@click.option("--clear", is_flag=True, help="Remove every entry.")
def command(prune: bool, clear: bool) -> None:
    """Show the cache of measurements, or clear it.

    TTS_PROSODY_CACHE sets its folder, and TTS_PROSODY_CACHE_LIMIT its size, such as 50GB.
    """
    cache, limit = Cache(default_folder()), size_limit()
    if prune or clear:
        _prune(cache, 0 if clear else limit)
    sizes = defaultdict(list)
    for item in cache.stored():
        sizes[item.path.parent.parent.name].append(item.size)
    total = in_units(sum(map(sum, sizes.values())))
    click.echo(f"{click.format_filename(cache.folder)}: {total} of at most {in_units(limit)}")
    for kind, files in sorted(sizes.items()):
        click.echo(f"  {kind:10}{len(files):>10,} files{in_units(sum(files)):>11}")


def _prune(cache: Cache, limit: int) -> None:
    """Prune, say how much went, and fail if whole entries still exceed the limit."""
    removed = cache.prune(limit)
    click.echo(f"removed {len(removed):,} files, {in_units(sum(f.size for f in removed))}")
    left = sum(item.size for item in cache.stored() if item.path.suffix != ".part")
    if left > limit:
        raise ProsodyError(
            f"{in_units(left)} stay in {cache.folder}: they are protected, or another run uses them"
        )
