"""Choosing the layout that really fits a corpus, where several recognise it.

The least general is preferred, unless it finds under two thirds as many believable transcripts as
the best. So a stray `metadata.csv` hides nothing.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import soundfile

from text_frontend.analysis import TextError
from text_frontend.characters import ALL_HANZI
from tts_prosody_plugin import plugins
from tts_prosody_plugin.corpus.layouts import lists, sidecar
from tts_prosody_plugin.corpus.layouts._listing import AUDIO
from tts_prosody_plugin.corpus.layouts._transcripts import pinyin_only
from tts_prosody_plugin.corpus.layouts.lists.tables import is_json
from tts_prosody_plugin.corpus.utterance import Dropped, Layout, Split, Utterance
from tts_prosody_plugin.errors import ProsodyError

_TABLES = {"metadata.csv": "ljspeech", "wav.scp": "kaldi", "content.txt": "aishell3"}
"""Files that stand for their folder, when one is given in its place."""
_FOR_FILES = ("filelist", "jsonl", "sidecar")
_NEARLY_ALL = 0.9
_CLIPS_TIMED = 20
_SYLLABLES_A_SECOND = 1.0, 12.0

Entries = list[Utterance | Dropped]


class Reading(NamedTuple):
    """A corpus as one layout reads it."""

    layout: Layout
    entries: Entries
    choices: str
    """What was chosen on the way; empty if there was no choice."""


def read_best(corpus: Path, split: Split, encoding: str | None, name: str | None) -> Reading:
    """Read a corpus in the layout named, or else in the least general one that fits it."""
    if not corpus.exists():
        raise ProsodyError(f"{corpus} does not exist")
    if not corpus.is_dir():
        corpus, name = _for_file(corpus, encoding, name)

    def reading(layout: Layout, part: Split = split) -> Reading:
        entries = list(layout.read(corpus, part, encoding))
        return Reading(
            layout, entries, layout.explain(corpus, part, encoding) if layout.explain else ""
        )

    if name:
        named: Layout = plugins.find("layouts", name)
        if corpus.is_dir() and not named.recognises(corpus):
            raise ProsodyError(f"{corpus} lacks the {name} layout: {named.description}")
        return reading(named)

    layouts: list[Layout] = list(plugins.registered("layouts").values())
    layouts.reverse()  # among equals, the last one registered
    layouts.sort(key=lambda layout: layout.generality)
    claimants = (layout for layout in layouts if layout.recognises(corpus))
    if (first := next(claimants, None)) is None:
        known = "; ".join(sorted(f"{layout.name} ({layout.description})" for layout in layouts))
        raise ProsodyError(f"{corpus} has no corpus layout that we know. We know: {known}")
    found = None
    with suppress(ProsodyError, TextError):  # raised again below, unless another layout fits
        found = reading(first)
        # A layout that has nothing to explain guesses nothing, so it need only be usable.
        if not first.explain and len(_usable(found.entries)) >= _NEARLY_ALL * len(found.entries):
            return found
    if not (rivals := list(claimants)):
        return found or reading(first)

    fits = {layout.name: _fit(layout, corpus, encoding) for layout in (first, *rivals)}
    best = next(
        layout for layout in (first, *rivals) if 3 * fits[layout.name] >= 2 * max(fits.values())
    )
    chosen = found if found and best is first else reading(best)
    counts = ", ".join(f"{name} {fit:,}" for name, fit in fits.items())
    contest = f"transcripts that fit, by layout: {counts} (--layout names another)"
    return chosen._replace(choices="; ".join(filter(None, (chosen.choices, contest))))


def unusable(utterance: Utterance) -> str | None:
    """Why the utterance is unusable, or None."""
    if utterance.labels:
        return None
    if not utterance.text.strip():
        return "no transcript"
    if utterance.audio is None:
        return None if utterance.syllables else "no audio"
    # Unlike Path.is_file, this takes a name that is too long for a missing file.
    found = os.path.isfile(utterance.audio)  # noqa: PTH113
    return None if found else f"no audio: {utterance.audio.name} is missing"


def _for_file(file: Path, encoding: str | None, name: str | None) -> tuple[Path, str]:
    """What to read, and in which layout, when one file is given."""
    if not file.is_file():
        raise ProsodyError(f"{file} is neither a folder nor an ordinary file")
    if name:
        return (file if name in _FOR_FILES else file.parent), name
    if file.suffix.lower() in (*AUDIO, *sidecar.SUBTITLES):
        return file, "sidecar"
    if sidecar.recording_of(file) and not lists.is_list(file, None, encoding):
        return file, "sidecar"
    if file.name in _TABLES and not lists.is_list(file, None, encoding):
        return file.parent, _TABLES[file.name]
    lines = lists.opening(file, encoding)
    if lines and not is_json(lines) and not any(set(line) & set("|｜\t,;") for _, line in lines):
        raise ProsodyError(
            f"{file} is not a list of clips, and has no recording of the same name beside it"
        )
    return file, "jsonl" if is_json(lines) else "filelist"


def _usable(entries: Sequence[Utterance | Dropped]) -> list[Utterance]:
    return [entry for entry in entries if isinstance(entry, Utterance) and not unusable(entry)]


def _fit(layout: Layout, corpus: Path, encoding: str | None) -> int:
    """Count the distinct Mandarin transcripts, less the share that their clips' lengths belie."""
    try:
        usable = _usable(list(layout.read(corpus, "all", encoding)))
    except (ProsodyError, TextError):
        return 0
    distinct = {(u.speaker, u.labels or u.text): u for u in usable if u.labels or _syllables(u)}
    sample = list(distinct.values())[:: 1 + len(distinct) // _CLIPS_TIMED]
    return round(len(distinct) * sum(map(_fills_its_clip, sample)) / max(len(sample), 1))


def _syllables(utterance: Utterance) -> int:
    """Roughly how many Mandarin syllables a transcript has."""
    text = utterance.text
    return sum(map(len, ALL_HANZI.findall(text))) or len(pinyin_only(text) or ())


def _fills_its_clip(utterance: Utterance) -> bool:
    """Whether the transcript is about as long as its clip calls for, as far as is known."""
    if utterance.audio is None or utterance.segment or utterance.syllables:
        return True
    try:
        with utterance.audio.open("rb") as file:
            seconds = float(soundfile.info(file).duration)
    except (soundfile.LibsndfileError, OSError):
        return True
    slowest, fastest = _SYLLABLES_A_SECOND
    return slowest * (seconds - 1.5) <= _syllables(utterance) <= fastest * seconds
