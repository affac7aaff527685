"""What `say` and `fit` share: choosing an engine, and writing sound and subtitles."""

import functools
import inspect
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import click

from tts_prosody_plugin.audio import encoding
from tts_prosody_plugin.audio.speech import DEFAULT_ENGINE, Say
from tts_prosody_plugin.cli.options import FILE, Command, NumberRange, option_group
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.files import STANDARD_STREAM, writing
from tts_prosody_plugin.formats._captions import Caption
from tts_prosody_plugin.formats.subtitles import DIALECTS, write_captions
from tts_prosody_plugin.pipeline import Prosody
from tts_prosody_plugin.plan import Plan, Seconds
from tts_prosody_plugin.plugins import Audio, find

ENGINE_FLAGS = ("transpose", "model", "speaker", "durations_only")
_LONG_WORK: Seconds = 1.0
_BAR_STEPS = 1000


@dataclass(frozen=True)
class Speaking:
    """The flags that say how plans become sound."""

    engine: str | None
    options: dict[str, Any]
    sample_rate: int | None

    def check(self, format: str) -> None:
        """Refuse a wrong engine, option or sample rate, before any text is read."""
        try:
            encoding.check_format(format, self.sample_rate)
            signature = inspect.signature(find("engines", self._engine).load)
        except ProsodyError as error:
            raise click.UsageError(str(error)) from error
        for name in self.options:
            try:
                signature.bind_partial(**{name: None})
            except TypeError:
                known = ", ".join(map(flag, signature.parameters)) or "none"
                message = f"the {self._engine} engine has no option {flag(name)}; it has {known}"
                raise click.UsageError(message) from None
        try:
            signature.bind(**self.options)
        except TypeError as error:
            raise click.UsageError(f"the {self._engine} engine is {error}") from error

    def synthesizer(self, prosody: Prosody) -> Say:
        """The engine, whose every failure is one line."""

        def say(plan: Plan) -> Audio:
            try:
                return prosody.say(plan, self._engine, **self.options)
            except (ProsodyError, MemoryError):
                raise
            except Exception as error:  # a plugin's engine may raise anything
                raise ProsodyError(f"the {self._engine} engine failed: {error}") from error

        return say

    def write(
        self, chunks: Iterable[Audio], file: BinaryIO, format: str, duration: Seconds | None
    ) -> None:
        """Encode into a file, or into a pipe as the sound is made."""
        if can_rewind(file):
            encoding.write_audio(chunks, file, format, self.sample_rate)
            return
        for data in encoding.encode(chunks, format, self.sample_rate, duration):
            file.write(data)
            file.flush()

    @functools.cached_property
    def _engine(self) -> str:
        return self.engine or DEFAULT_ENGINE


def _parse_settings(
    ctx: click.Context, param: click.Parameter, settings: tuple[str, ...]
) -> dict[str, str]:
    """Parse each `--engine-option NAME=VALUE` into a keyword argument."""
    pairs = [setting.partition("=") for setting in settings]
    if not all(name and equals for name, equals, _ in pairs):
        raise click.BadParameter("write it as NAME=VALUE")
    return {name.replace("-", "_"): value for name, _, value in pairs}


def _parse_subtitles(ctx: click.Context, param: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower()[1:] not in DIALECTS:
        raise click.BadParameter("the name must end in .srt, .vtt or .ass")
    return path


def speaking_options(command: Command) -> Command:
    """Add the engine's and the audio's flags. Passes `speaking` and `captions_path`."""
    option = click.option

    @option_group(
        option("--engine", metavar="NAME", help="hts (the default), espeak, kokoro."),
        option("--transpose", type=NumberRange(-24, 24), metavar="SEMITONES", help="Move F0."),
        option("--model", metavar="NAME_OR_PATH", help="hts: a voice file. Kokoro: its model."),
        option("--speaker", metavar="NAME_OR_FILE", help="Kokoro: its voice, such as zf_xiaoxiao."),
        option("--durations-only", is_flag=True, default=None, help="Kokoro: keep its own F0."),
        option(
            "--engine-option",
            "settings",
            multiple=True,
            callback=_parse_settings,
            metavar="NAME=VALUE",
            help="An option of a plugin's engine. Repeatable.",
        ),
        option("--sample-rate", type=int, metavar="HZ", help="By default, the engine's own."),
        option(
            "--subtitles",
            "captions_path",
            type=FILE,
            callback=_parse_subtitles,
            metavar="OUT.srt",
            help="Also write subtitles timed to the speech: .srt, .vtt or .ass.",
        ),
    )
    @functools.wraps(command)
    def with_speaking(
        engine: str | None, settings: dict[str, str], sample_rate: int | None, **others: Any
    ) -> Any:
        flags = {name: others.pop(name) for name in ENGINE_FLAGS}
        if flagged := settings.keys() & flags.keys():
            raise click.UsageError(f"give {flag(min(flagged))} itself, not through --engine-option")
        if flags["durations_only"] and flags["transpose"]:
            raise click.UsageError("give --durations-only or --transpose, not both")
        options = settings | {name: value for name, value in flags.items() if value is not None}
        return command(speaking=Speaking(engine, options, sample_rate), **others)

    return with_speaking


def flag(name: str) -> str:
    """The flag of a keyword."""
    return f"--{name.replace('_', '-')}"


def can_rewind(file: BinaryIO) -> bool:
    """Whether a header can be completed later: not in a pipe, nor in a file opened by `>>`."""
    if not file.seekable() or file is not sys.stdout.buffer:
        return file.seekable()
    if sys.platform == "win32":
        return False
    import fcntl

    return not fcntl.fcntl(file, fcntl.F_GETFL) & os.O_APPEND


@contextmanager
def audio_file(output: Path) -> Iterator[BinaryIO]:
    """Standard output, or a file that replaces `output` only if the block succeeds."""
    with ExitStack() as stack:
        standard = output == STANDARD_STREAM
        file = sys.stdout.buffer if standard else stack.enter_context(writing(output))
        if file.isatty():
            raise click.UsageError(
                "audio cannot be shown in a terminal: give -o OUT.wav, or a pipe"
            )
        yield file


@contextmanager
def captions_file(path: Path | None) -> Iterator[list[Caption]]:
    """A list whose captions are written once the block has succeeded. Faults show beforehand."""
    captions: list[Caption] = []
    if path is None:
        yield captions
        return
    dialect = path.suffix.lower()[1:]
    write_captions(dialect, [])
    with writing(path) as file:
        yield captions
        file.write(write_captions(dialect, captions).encode(errors="backslashreplace"))


def check_distinct(*paths: Path | None) -> None:
    """Refuse to write one file over another that the same command reads or writes."""
    named = [path.resolve() for path in paths if path and path != STANDARD_STREAM]
    for path in named:
        if named.count(path) > 1 and (path.is_file() or not path.exists()):
            raise click.UsageError(f"{path.name} is named twice: each output needs its own file")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A function that takes the share of the work done. A bar appears once the work proves long."""
    bar = click.progressbar(length=_BAR_STEPS, label=label, file=sys.stderr)
    started, shown = time.monotonic(), False

    def show(share: float) -> None:
        nonlocal shown
        if sys.stderr.isatty() and time.monotonic() - started > _LONG_WORK:
            bar.update(int(min(share, 1) * _BAR_STEPS) - bar.pos)
            shown = True

    try:
        yield show
        if shown:
            show(1)
    finally:
        if shown:
            bar.render_finish()
