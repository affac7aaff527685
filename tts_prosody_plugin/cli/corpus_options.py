"""The options that say which corpus is meant, and how it is read and measured."""

import functools
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from tts_prosody_plugin.cli.options import FILE, Command, NumberRange, option_group
from tts_prosody_plugin.errors import needs_extra

if TYPE_CHECKING:
    from tts_prosody_plugin.corpus.utterance import Dropped, Utterance

corpus_options = option_group(
    click.argument("corpus", type=FILE),
    click.option("--ids", type=FILE, metavar="FILE", help="Only these utterances, one to a line."),
    click.option("--speaker", metavar="NAME", help="Only this speaker."),
    click.option("--encoding", metavar="NAME", help="Of the corpus's text files, if not detected."),
    click.option("--lexicon", type=FILE, metavar="FILE", help="Readings for the transcripts."),
    click.option("--scheduler", metavar="ADDRESS", help="Measure on this Dask cluster."),
)
layout_option = click.option("--layout", metavar="NAME", help="The corpus's, if not detected.")
confidence_option = click.option(
    "--min-confidence",
    type=NumberRange(0, 1),
    default=0.5,
    show_default=True,
    metavar="C",
    help="Drop clips and sentences that fit their transcripts less well.",
)


def tell(line: str) -> None:
    """Show a line of progress, in which a file's name may be in any encoding."""
    click.echo(click.format_filename(line), err=True)


@dataclass(frozen=True)
class AnnotationJob:
    """What `align` and `label` share: the utterances to annotate, and the folder to write."""

    corpus: Path
    output: Path
    split: Literal["all", "train", "test"]
    ids: Path | None
    speaker: str | None
    encoding: str | None
    lexicon: Path | None
    scheduler: str | None
    layout: str | None
    min_confidence: float

    def read(self) -> "list[Utterance | Dropped]":
        """Read the chosen utterances, refusing an output inside the corpus or no transcripts."""
        with needs_extra("train"):
            from tts_prosody_plugin.corpus.measurement import textgrids
            from tts_prosody_plugin.corpus.reading import check_transcribed, read_corpus

        textgrids.check_outside(self.output, self.corpus)
        selection = self.split, self.ids, self.speaker, self.encoding, self.layout
        utterances = read_corpus(self.corpus, *selection, tell=tell)
        check_transcribed(utterances, self.corpus)
        return utterances


def annotation_options(command: Command) -> Command:
    """Add CORPUS, its options, `--split` and `-o`, and pass them as one `job`."""

    @option_group(
        click.option(
            "-o", "--output", type=FILE, required=True, metavar="FOLDER", help="For TextGrids."
        ),
        corpus_options,
        layout_option,
        confidence_option,
        click.option(
            "--split",
            type=click.Choice(["all", "train", "test"]),
            default="all",
            help="Only this part of the corpus's own split.",
        ),
    )
    @functools.wraps(command)
    def with_job(**options: Any) -> Any:
        shared = {field.name: options.pop(field.name) for field in fields(AnnotationJob)}
        return command(job=AnnotationJob(**shared), **options)

    return with_job
