"""The options that several commands share."""

import functools
import math
import os
import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from text_frontend import Lexicon, TextError
from tts_prosody_plugin.cli.console import argument_text
from tts_prosody_plugin.cli.request import Request
from tts_prosody_plugin.controls import Register, Timing
from tts_prosody_plugin.duration_rules.stage import RuleStage
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.files import STANDARD_STREAM
from tts_prosody_plugin.pipeline import Prosody

Command = Callable[..., Any]
FILE = click.Path(path_type=Path)


class NumberRange(click.FloatRange):
    """A `FloatRange` that refuses NaN, which passes click's own comparisons."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """The value as a number within the range."""
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number from {self.min} to {self.max}.", param, ctx)
        return number


def option_group(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator."""
    return lambda command: functools.reduce(lambda c, option: option(c), reversed(options), command)


def timing_options(command: Command) -> Command:
    """Add the timing flags, and pass them as one `timing`."""

    @option_group(
        click.option("--rate", type=float, metavar="R", help="Speaking rate: 2 halves the length."),
        click.option("--rho", type=float, metavar="X", help="Yoshimura's ρ: above 0 is slower."),
        click.option("--duration", type=float, metavar="SECONDS", help="The exact length."),
        click.option("--max-duration", type=float, metavar="SECONDS", help="The longest length."),
        click.option(
            "--stretch",
            type=click.Choice(["rho", "even"]),
            default=Timing().stretch,
            show_default=True,
            help="Stretch sounds by their variance, or all alike.",
        ),
    )
    @functools.wraps(command)
    def with_timing(**options: Any) -> Any:
        names = ("rate", "rho", "duration", "max_duration", "stretch")
        try:
            timing = Timing(**{name: options.pop(name) for name in names})
        except ProsodyError as error:
            raise click.UsageError(str(error)) from error
        return command(timing=timing, **options)

    return with_timing


def _parse_pauses(
    ctx: click.Context, param: click.Parameter, settings: tuple[str, ...]
) -> dict[str, float]:
    """Parse and validate each `--pause KIND=SECONDS`."""
    pauses = {}
    for setting in settings:
        kind, _, seconds = setting.partition("=")
        try:
            pauses[kind] = float(seconds)
        except ValueError:
            raise click.BadParameter(f"write it as comma=0.2, not {setting!r}") from None
    try:
        return dict(Timing(pauses=pauses).pauses)
    except ProsodyError as error:
        raise click.BadParameter(str(error)) from error


def _read_lexicon(path: Path, encoding: str | None) -> Lexicon:
    """Read a lexicon in `--encoding`, or else detect its own: the flag may mean the input alone."""
    with suppress(TextError):
        return Lexicon(path, encoding)
    return Lexicon(path)


def voice_options(command: Command) -> Command:
    """Add the flags that make a pipeline. Passes `prosody`, `pauses` and `encoding`."""

    @option_group(
        click.option("--voice", default="default", metavar="NAME_OR_FOLDER", help="The voice."),
        click.option("--pitch", type=float, metavar="HZ", help="The median F0, 60 to 500."),
        click.option("--pitch-range", type=float, metavar="X", help="A factor on F0's range."),
        click.option("--lexicon", type=FILE, metavar="FILE", help="Your own words and readings."),
        click.option("--rules", type=FILE, metavar="FILE", help="Duration rules to apply."),
        click.option(
            "--pause",
            "pauses",
            multiple=True,
            callback=_parse_pauses,
            metavar="KIND=SECONDS",
            help="A fixed pause at a kind of punctuation, as in comma=0.2. Repeatable.",
        ),
        click.option("--encoding", metavar="NAME", help="Of the input, where it cannot be told."),
    )
    @functools.wraps(command)
    def with_voice(voice: str, lexicon: Path | None, rules: Path | None, **options: Any) -> Any:
        register = {name: options.pop(name) for name in ("pitch", "pitch_range")}
        try:
            Register(**register)
        except ProsodyError as error:
            raise click.UsageError(str(error)) from error
        plugins = [RuleStage(rules)] if rules else []
        entries = _read_lexicon(lexicon, options["encoding"]) if lexicon else None
        prosody = Prosody(voice, lexicon=entries, plugins=plugins, **register)
        return command(prosody=prosody, **options)

    return with_voice


def plan_options(command: Command) -> Command:
    """Add TEXT and every flag that shapes a plan, and pass them as one `request`."""

    @option_group(
        click.argument("text", required=False),
        click.option("-i", "--input", "source", type=FILE, metavar="FILE", help="Read the text."),
        click.option("--lines", is_flag=True, help="A plan for each line."),
        click.option("--ssml", is_flag=True, help="The text is SSML."),
        click.option(
            "--markup",
            type=click.Choice(["auto", "none"]),
            default="auto",
            show_default=True,
            help="Read Markdown, HTML and LaTeX as what they show, or take them and #1 as text.",
        ),
        click.option("--unwrap", is_flag=True, help="Join hard-wrapped lines."),
        click.option("--plan", "saved", is_flag=True, help="The input is a JSON plan to revise."),
        timing_options,
        voice_options,
    )
    @functools.wraps(command)
    def with_request(
        text: str | None, source: Path | None, timing: Timing, pauses: Any, **options: Any
    ) -> None:
        if text is not None and source is not None:
            raise click.UsageError("give TEXT or -i FILE, not both")
        if text is None and source is None and (sys.stdin is None or sys.stdin.isatty()):
            raise click.UsageError("give TEXT, or -i FILE, or text on standard input")
        if options["ssml"] and options["saved"]:
            raise click.UsageError("give --ssml or --plan, not both")
        if options["unwrap"] and options["lines"]:
            raise click.UsageError("give --lines or --unwrap, not both")
        if text is not None and _names_a_file(text):
            raise click.UsageError(
                f"{text} is a file: give -i {shlex.quote(text)} to read it, "
                "or send its name on standard input to have that spoken"
            )
        names = ("prosody", "encoding", "lines", "ssml", "saved", "markup", "unwrap")
        request = Request(
            timing=asdict(timing) | {"pauses": pauses},
            text=text and argument_text(text, options["encoding"]),
            source=source or STANDARD_STREAM,
            **{n: options.pop(n) for n in names},
        )
        command(request=request, **options)
        if request.failures:
            raise click.exceptions.Exit(1)

    return with_request


def _names_a_file(text: str) -> bool:
    """Whether TEXT is an existing file's path. A bare word, such as 你好, is text regardless."""
    path = Path(text)
    with suppress(OSError):  # too long for a name
        return (bool(path.suffix) or path.name != text) and path.is_file()
    return False


def _parse_output(ctx: click.Context, param: click.Parameter, name: str | None) -> Path | None:
    """Parse `-o`, making the folder if it ends in a slash, which a `Path` would forget."""
    if name == "":
        raise click.BadParameter("the name is empty")
    if name and name.endswith(("/", os.sep)):
        Path(name).mkdir(parents=True, exist_ok=True)
    return None if name is None else Path(name)


output_options = option_group(
    click.option("-f", "--format", "format_name", metavar="FORMAT", help="See `plugins` for all."),
    click.option(
        "-o",
        "--output",
        type=click.Path(),
        callback=_parse_output,
        metavar="OUT",
        help="A file, whose extension gives the format; or a folder, for a file to each plan.",
    ),
)
