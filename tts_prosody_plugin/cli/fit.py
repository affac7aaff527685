"""`tts-prosody fit`: timing each subtitle's speech to its slot, as plans or as one track."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from tts_prosody_plugin.audio.encoding import FORMATS, format_of
from tts_prosody_plugin.audio.mixing import lay_track
from tts_prosody_plugin.cli.options import FILE, NumberRange, output_options, voice_options
from tts_prosody_plugin.cli.output import Output, chosen_format, cues_option, report_warnings
from tts_prosody_plugin.cli.speaking import (
    Speaking,
    audio_file,
    captions_file,
    check_distinct,
    progress_bar,
    speaking_options,
)
from tts_prosody_plugin.dubbing import FASTEST_RATE, SLOWEST_FILL, FittedCue, fit_cues
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.files import writing
from tts_prosody_plugin.formats import table
from tts_prosody_plugin.formats._captions import Caption, Unit, captions
from tts_prosody_plugin.formats._serialization import json_pieces
from tts_prosody_plugin.formats.csv import _escape_formula
from tts_prosody_plugin.inputs.subtitles import KINDS, Cue, read_cues
from tts_prosody_plugin.pipeline import Prosody
from tts_prosody_plugin.plan import Plan, Seconds
from tts_prosody_plugin.plugins import Format

LONGEST_TRACK: Seconds = 24 * 3600
LEFT_OUT_SHOWN = 5
"""Of each kind. A bilingual film has a translation in every cue."""
_LEFT_OUT = {f"cue-{kind.removesuffix('s')}": kind for kind in KINDS}
_COLUMNS = "cue,start,end,speech_start,speech_end,rate,needed_rate,fits,text,left_out"


@click.command("fit")
@click.argument("subtitles", type=FILE)
@click.option(
    "--rate",
    type=NumberRange(SLOWEST_FILL, 100),
    default=1.0,
    help="Of the cues that have room.",
)
@click.option(
    "--max-rate",
    type=NumberRange(1, 100),
    default=FASTEST_RATE,
    show_default=True,
    help="A cue that needs more does not fit.",
)
@click.option("--fill", is_flag=True, help="Slow short cues down to fill their slots.")
@click.option("--borrow", is_flag=True, help="Use the silence after a cue before speeding it up.")
@click.option("--smooth", is_flag=True, help="Keep neighbouring cues at a like rate.")
@click.option(
    "--keep",
    type=click.Choice([*KINDS, "all"]),
    multiple=True,
    help="Speak these too. Repeatable.",
)
@click.option("--report", type=FILE, metavar="OUT.csv", help="Each cue's times and rate.")
@voice_options
@output_options
@speaking_options
@cues_option("For subtitles that are written.")
def command(
    subtitles: Path,
    keep: tuple[str, ...],
    report: Path | None,
    prosody: Prosody,
    encoding: str | None,
    format_name: str | None,
    output: Path | None,
    speaking: Speaking,
    captions_path: Path | None,
    unit: Unit | None,
    **fitting: Any,
) -> None:
    """Fit each cue of SUBTITLES (SRT, WebVTT or ASS) to its slot.

    With -o track.wav (or .mp3, .flac, .opus, .pcm) the cues are spoken into one track; any other
    format holds their plans. Cues that cannot fit, and text that is left out, are listed on
    standard error.
    """
    named = output.suffix if output and not output.is_dir() else ""
    audio = format_name.lower() if format_name else format_of(named)
    format = None
    if audio in FORMATS:
        speaking.check(audio)
    elif speaking != Speaking(None, {}, None):
        raise click.UsageError("an engine's options need a track: give -o track.wav")
    else:
        format = chosen_format(format_name, output, None if captions_path else unit)
    check_distinct(subtitles, output, captions_path, report)
    cues = read_cues(subtitles, encoding, keep=KINDS if "all" in keep else keep)
    if not format:
        cues.sort(key=lambda cue: cue.start)
    with ExitStack() as stack:
        file = None if format else stack.enter_context(audio_file(output or Path("-")))
        report_file = stack.enter_context(writing(report)) if report else None
        log = _Log(stack.enter_context(captions_file(captions_path)), unit)
        fitted = log.following(fit_cues(prosody, cues, lead_in=bool(format), **fitting))
        if format:
            _write_plans(list(fitted), format, output)
        elif file and audio:
            length, show = _length(cues), stack.enter_context(progress_bar("Dubbing"))

            def placed() -> Iterator[tuple[Seconds, Plan]]:
                for done, item in enumerate(fitted):
                    show(done / len(cues))
                    yield item.cue.start, item.plan

            track = lay_track(placed(), speaking.synthesizer(prosody), length)
            speaking.write(track, file, audio, None)
        if report_file:
            report_file.write(log.report.getvalue().encode("utf-8-sig", "backslashreplace"))


def _length(cues: list[Cue]) -> Seconds:
    """When the last cue ends. A mistyped hour must not fill the disk with silence."""
    last = max(cues, key=lambda cue: max(cue.start, cue.end), default=Cue(0, 0, 0, ""))
    if (length := max(last.start, last.end)) > LONGEST_TRACK:
        raise ProsodyError(f"cue {last.number} is {length / 3600:.0f} hours in; a track holds 24")
    return length


class _Log:
    """Follows the fitted cues, for warnings, the report and the new subtitles."""

    def __init__(self, captions: list[Caption], unit: Unit | None) -> None:
        self._captions, self._unit = captions, unit
        self.report = io.StringIO()
        self._rows = csv.writer(self.report, lineterminator="\n")
        self._rows.writerow(_COLUMNS.split(","))

    def following(self, fitted: Iterable[FittedCue]) -> Iterator[FittedCue]:
        """Pass the cues on."""
        counts: Counter[str] = Counter()
        for item in fitted:
            shown = []
            for warning in item.plan.warnings:
                counts[warning.code] += 1
                if warning.code not in _LEFT_OUT or counts[warning.code] <= LEFT_OUT_SHOWN:
                    shown.append(warning)
            report_warnings(shown, f"plan {item.cue.number}: ")
            self._note(item)
            yield item
        for code, kind in _LEFT_OUT.items():
            if counts[code]:
                advice = f"--report lists them, and --keep {kind} speaks them"
                click.echo(f"tts-prosody: {kind} left out: {counts[code]}; {advice}", err=True)

    def _note(self, item: FittedCue) -> None:
        cue, words = item.cue, item.plan.words
        speech = (cue.start + words[0].start, cue.start + words[-1].end) if words else (None, None)
        numbers = (cue.start, cue.end, *speech, item.spoken_rate, item.rate if words else None)
        texts = cue.text, " | ".join(text for _, text in cue.left_out)
        cells = ("" if number is None else f"{number:.3f}" for number in numbers)
        self._rows.writerow(
            [cue.number, *cells, str(item.fits).lower(), *map(_escape_formula, texts)]
        )
        self._captions += captions(item.plan, self._unit or "whole", cue.start)


def _write_plans(fitted: list[FittedCue], format: Format, output: Path | None) -> None:
    if format.name in ("json", "table"):
        with_cue = _json if format.name == "json" else _table
        format = replace(format, write=lambda plan, number: with_cue(fitted[int(number) - 1]))
    Output(format, output, several=True, warned=True).write(item.plan for item in fitted)


def _json(fitted: FittedCue) -> Iterator[bytes]:
    """A plan's JSON line, with its cue under `cue`."""
    cue = fitted.cue
    slot = {"number": cue.number, "start": cue.start, "end": cue.end, "fits": fitted.fits}
    rates = {"rate": fitted.rate, "spoken_rate": fitted.spoken_rate}
    yield from json_pieces(fitted.plan, {"cue": slot | rates})
    yield b"\n"


def _table(fitted: FittedCue) -> Iterator[str]:
    """A plan's table, headed by its cue's number and slot."""
    cue = fitted.cue
    yield f"cue {cue.number}: {cue.start:.3f} to {cue.end:.3f} s\n"
    yield from table.write(fitted.plan, str(cue.number))
    yield "\n"
