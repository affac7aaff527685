"""A command's input, read and turned into plans."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field
from io import BytesIO
from itertools import starmap
from pathlib import Path
from typing import Any, BinaryIO

import click

from text_frontend import Notice, TextError
from text_frontend.encoding.decoding import decode, read_batches
from text_frontend.markup import Markup
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.files import STANDARD_STREAM
from tts_prosody_plugin.formats._serialization import from_json
from tts_prosody_plugin.pipeline import LONGEST_TEXT, Prosody
from tts_prosody_plugin.plan import Plan

LARGEST_INPUT = 4 * LONGEST_TEXT + 4
"""Bytes. No encoding that we read takes more than four for a character."""
BATCH_LINES, BATCH_CHARACTERS = 256, 8000

Line = str | TextError
"""A line, or the error that stands in for one that could not be read."""


@dataclass(frozen=True)
class Batch:
    """Successive lines of the input, which are predicted together."""

    first: int
    """The first one's number, from 1."""
    lines: Sequence[Line]

    def __str__(self) -> str:
        last = self.first + len(self.lines) - 1
        return f"lines {self.first} to {last}" if last > self.first else f"line {last}"


@dataclass
class Request:
    """What to predict, and how."""

    prosody: Prosody
    timing: dict[str, Any]
    """Keyword arguments of `Prosody.predict`."""
    text: str | None
    """The TEXT argument; if it is None, `source` is read."""
    source: Path
    encoding: str | None
    lines: bool
    ssml: bool
    saved: bool
    """The input is a JSON plan to revise."""
    failures: list[int] = field(default_factory=list)
    """The numbers of the lines that have failed so far."""
    markup: Markup = "auto"
    unwrap: bool = False

    def plans(self) -> Iterator[Plan]:
        """One plan, or with `--lines` one for each line. A bad line gives an empty plan."""
        if not self.lines:
            yield self._predict(self._whole_text())
            return
        for batch in self.batches():
            yield from self.predict_lines(batch)

    def sections(self) -> Iterator[Plan]:
        """The plan of the whole text, in sections if it is as long as a book."""
        text = self._whole_text()
        yield from self.prosody._predict_sections(text, **self._reading, **self.timing)

    def batches(self) -> Iterator[Batch]:
        """The input's lines. No batch waits for more of them, since a pipe's writer may wait."""
        first = 1
        with self._open() as file:
            # Unbuffered, so that a thread which waits here holds no lock that exiting needs.
            for arrived in self._arrivals(getattr(file, "raw", file)):
                for lines in _bounded(arrived):
                    yield Batch(first, lines)
                    first += len(lines)

    def predict_lines(self, batch: Batch) -> Iterable[Plan]:
        """Predict a batch's lines together or, if one is bad, each alone."""
        texts = [line for line in batch.lines if isinstance(line, str)]
        if len(texts) == len(batch.lines) > 1 and not self.saved:
            with suppress(ProsodyError, TextError):
                return self.prosody.predict_batch(texts, **self._reading, **self.timing)
        return starmap(self._predict_line, enumerate(batch.lines, batch.first))

    def _predict_line(self, number: int, line: Line) -> Plan:
        """Predict one line. A failure is reported, and gives an empty plan with a warning."""
        try:
            if isinstance(line, TextError):
                raise line
            return self._predict(line)
        except (ProsodyError, TextError) as error:
            place = "" if error is line else f"{self._name}, line {number}: "
            click.echo(f"tts-prosody: {place}{error}", err=True)
            self.failures.append(number)
            text = line if isinstance(line, str) else ""
            return Plan(text, "", warnings=(Notice(str(error), (0, len(text)), "line-failed"),))

    def _predict(self, text: str) -> Plan:
        if self.saved and (text.strip() or not self.lines):
            name = "the plan" if self.lines else self._name
            return self.prosody.revise(from_json(text, name), **self.timing)
        return self.prosody.predict(text, **self._reading, **self.timing)

    def _whole_text(self) -> str:
        if self.text is not None:
            return self.text
        with self._open() as file:
            data = file.read() if self.saved else file.read(LARGEST_INPUT + 1)
        if len(data) > LARGEST_INPUT and not self.saved:
            raise ProsodyError(
                f"{self._name} is too long: one plan holds {LONGEST_TEXT:,} characters; use --lines"
            )
        return decode(data, self._name, self.encoding).removesuffix("\n")

    def _arrivals(self, file: BinaryIO) -> Iterable[Sequence[Line]]:
        if self.text is not None:
            return [re.split(r"\r\n?|\n", self.text.removesuffix("\n").removesuffix("\r"))]
        return read_batches(file, self._name, self.encoding)

    def _open(self) -> AbstractContextManager[BinaryIO]:
        if self.text is not None:
            return BytesIO()
        if self.source == STANDARD_STREAM:
            return nullcontext(sys.stdin.buffer)
        return self.source.open("rb")

    @property
    def _reading(self) -> dict[str, Any]:
        """The keyword arguments of `Prosody.predict` that say how the text is written."""
        return {"ssml": self.ssml, "markup": self.markup, "unwrap": self.unwrap}

    @property
    def _name(self) -> str:
        if self.text is not None:
            return "TEXT"
        return "standard input" if self.source == STANDARD_STREAM else str(self.source)


def _bounded(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Cut lines into batches that are small enough to keep memory flat. A long line goes alone."""
    batch: list[Line] = []
    characters = 0
    for line in lines:
        size = len(str(line))
        if batch and (len(batch) == BATCH_LINES or characters + size > BATCH_CHARACTERS):
            yield batch
            batch, characters = [], 0
        batch.append(line)
        characters += size
    if batch:
        yield batch
