"""`tts-prosody predict`: text to a plan, in any format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import click

from tts_prosody_plugin.cli.options import output_options, plan_options
from tts_prosody_plugin.cli.output import Output, chosen_format, cues_option
from tts_prosody_plugin.cli.request import Batch, Request
from tts_prosody_plugin.formats._captions import Unit
from tts_prosody_plugin.formats._serialization import from_json
from tts_prosody_plugin.inputs.edits.record import has_own_values
from tts_prosody_plugin.plan import Plan

MOST_JOBS = 256


class _Revision(Request):
    """A request to predict saved plans again, which says when that loses an edit."""

    def _predict(self, text: str) -> Plan:
        plan = super()._predict(text)
        if plan.syllables and any(map(has_own_values, from_json(text).syllables)):
            message = "edited F0, energy and lengths are predicted again; say --plan keeps them"
            click.echo(f"tts-prosody: warning: {message}", err=True)
        return plan


@dataclass
class _Job:
    """What a worker does with a batch. It encodes the plans too, so that only bytes come back."""

    request: Request
    choice: tuple[str | None, Path | None, Unit | None]
    """The arguments of `chosen_format`: a plugin's format itself need not pickle."""

    def __call__(self, batch: Batch) -> Iterator[tuple[bytes, bool]]:
        """Each line's plan, encoded, and whether the line failed."""
        for content in self._output.encode(self.request.predict_lines(batch), batch.first):
            yield b"".join(content), bool(self.request.failures)
            self.request.failures.clear()

    @cached_property
    def _output(self) -> Output:
        return Output(chosen_format(*self.choice), self.choice[1], several=True)


@click.command("predict")
@plan_options
@output_options
@cues_option("For subtitle formats; word by default.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, MOST_JOBS),
    default=1,
    metavar="N",
    help="With --lines: the same output, from N processes.",
)
def command(
    request: Request, format_name: str | None, output: Path | None, unit: Unit | None, jobs: int
) -> None:
    """Plan the breaks, durations, F0, energy and pauses of TEXT."""
    if jobs > 1 and not request.lines:
        raise click.UsageError("--jobs shares lines among processes, so it needs --lines")
    destination = Output(chosen_format(format_name, output, unit), output, several=request.lines)
    request = _Revision(**vars(request)) if request.saved else request
    if not (request.lines or request.saved):
        destination.write_sections(request.sections())
        return
    if jobs == 1:
        destination.write(request.plans())
        return
    from tts_prosody_plugin.cli.workers import Workers  # one process need not import it

    def contents(results: Iterable[tuple[bytes, bool]]) -> Iterator[list[bytes]]:
        for number, (content, failed) in enumerate(results, 1):
            if failed:
                request.failures.append(number)
            yield [content]

    with Workers(_Job(request, (format_name, output, unit)), jobs) as workers:
        destination.write_encoded(contents(workers.map(request.batches())))
