"""Writing a command's plans to standard output, a file or a folder."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import click

from text_frontend import Notice
from tts_prosody_plugin.cli.console import standard_output
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.files import STANDARD_STREAM, writing
from tts_prosody_plugin.formats import json, subtitles
from tts_prosody_plugin.formats._captions import UNITS, Unit
from tts_prosody_plugin.formats._saving import Formats, encoded
from tts_prosody_plugin.formats._serialization import json_of_sections
from tts_prosody_plugin.plan import Plan
from tts_prosody_plugin.plugins import Format
from tts_prosody_plugin.sections import joined

SHOW_THEIR_WARNINGS = ("table", "json")
WARNINGS_SHOWN = 20


def cues_option(help: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add `--cues`, and pass it as `unit`."""
    return click.option("--cues", "unit", type=click.Choice(UNITS), help=help)


def chosen_format(name: str | None, output: Path | None, unit: Unit | None = None) -> Format:
    """The format that `-f` names or `-o`'s extension implies, or a usage error."""
    try:
        format = Formats().choose(name, None if output and output.is_dir() else output)
    except ProsodyError as error:
        raise click.UsageError(str(error)) from error
    if unit and format.name not in subtitles.DIALECTS:
        raise click.UsageError(f"--cues is for srt, vtt and ass, not for {format.name}")
    if unit:
        return replace(format, write=partial(subtitles.write, format.name, unit=unit))
    return format


@dataclass(frozen=True)
class Output:
    """Where a command's plans go: standard output, one file, or a folder with a file for each."""

    format: Format
    path: Path | None
    several: bool
    """There may be more than one plan, so they are numbered."""
    warned: bool = False
    """Their warnings have been reported already."""

    def write(self, plans: Iterable[Plan]) -> None:
        """Write each plan as soon as it is made."""
        self.write_encoded(self.encode(plans))

    def write_sections(self, sections: Iterable[Plan]) -> None:
        """Write one plan that comes in sections. JSON need not wait for them all, or keep them."""
        if self.format.write is not json.write:
            self.write(map(joined, [sections]))
            return
        sections = reporting_warnings(sections) if self._target else iter(sections)
        self.write_encoded([chain(json_of_sections(sections), [b"\n"])])

    def encode(self, plans: Iterable[Plan], first: int = 1) -> Iterator[Iterable[bytes]]:
        """Each plan's bytes. Warnings go to standard error, unless they will be on the screen."""
        if not self.warned and (self._target or self.format.name not in SHOW_THEIR_WARNINGS):
            plans = reporting_warnings(plans, self.several, first)
        for number, plan in enumerate(plans, first):
            yield encoded(plan, self._name(number), self.format)

    def write_encoded(self, contents: Iterable[Iterable[bytes]]) -> None:
        """Write what `encode` gave."""
        target, format = self._target, self.format
        folder = target is not None and target.is_dir()
        if not folder and (format.joinable or not self.several):
            with writing(target) if target else nullcontext(standard_output()) as file:
                self._fill(file, contents)
            return
        if target is None or (target.suffix and not folder):
            raise click.UsageError(
                f"a {format.name} file holds one plan: give -f {format.name} -o FOLDER for several"
            )
        target.mkdir(parents=True, exist_ok=True)
        extension = format.extensions[0] if format.extensions else f".{format.name}"
        for number, content in enumerate(contents, 1):
            with writing(target / f"{self._name(number)}{extension}") as file:
                self._fill(file, [content])

    def _fill(self, file: BinaryIO, contents: Iterable[Iterable[bytes]]) -> None:
        file.write(self.format.header.encode())
        for content in contents:
            file.writelines(content)
            file.flush()  # a pipe's reader need not wait for the next

    def _name(self, number: int) -> str:
        if self.several:
            return f"{number:06}"
        return self._target.stem if self._target and not self._target.is_dir() else "utterance"

    @property
    def _target(self) -> Path | None:
        return None if self.path == STANDARD_STREAM else self.path


def reporting_warnings(
    plans: Iterable[Plan], several: bool = False, first: int = 1
) -> Iterator[Plan]:
    """Pass the plans on, and put their warnings on standard error."""
    for number, plan in enumerate(plans, first):
        report_warnings(plan.warnings, f"plan {number}: " if several else "")
        yield plan


def report_warnings(warnings: Sequence[Notice], place: str) -> None:
    """Put the first of a plan's warnings on standard error."""
    prefix = f"tts-prosody: warning: {place}"
    for warning in warnings[:WARNINGS_SHOWN]:
        click.echo(f"{prefix}{warning.message} (at {warning.span[0]})", err=True)
    if (more := len(warnings) - WARNINGS_SHOWN) > 0:
        click.echo(f"{prefix}{more} more, which -f json lists", err=True)
