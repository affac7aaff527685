"""Carrying the caller's controls and edits into a plan, before the models see it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby

import text_frontend
from text_frontend.g2p.sandhi import apply_sandhi
from text_frontend.pinyin import numbered, phones_of
from text_frontend.punctuation import PAUSING
from tts_prosody_plugin.controls import Control, Timing
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import (
    BREAK_LEVELS,
    BREAKS,
    FRAME,
    PAUSING_BREAKS,
    Break,
    Phone,
    Plan,
    Seconds,
    Syllable,
)
from tts_prosody_plugin.timing.natural import fixed_silences

MAJOR_PAUSE: Seconds = 0.2
"""A fixed pause this long makes a B3, and a shorter one a B2-2."""
_NATURAL = Timing()


def with_controls(plan: Plan, controls: Iterable[Control]) -> Plan:
    """Add controls, and give the syllables the breaks that they force or forbid."""
    controls = tuple(controls)
    if not controls:
        return plan
    levels = _requested_levels(plan, controls)
    return _with_levels(replace(plan, controls=(*plan.controls, *controls)), levels)


def with_edits(plan: Plan) -> Plan:
    """Fix each edited pause and reading, and derive phones and tone sandhi around it."""
    if not isinstance(plan, Plan):
        raise ProsodyError(f"revise takes a Plan, not {type(plan).__name__}")
    plan = replace(_with_edited_pauses(plan), timing=plan.timing or Timing(), derived=None)
    # A control that was written into a saved plan has yet to leave its level on the syllable.
    levels = _requested_levels(plan, plan.controls).items()
    plan = _with_levels(plan, {i: n for i, n in levels if plan.syllables[i].given_level != n})
    return with_sandhi(plan.with_syllables(map(_with_edited_reading, plan.syllables)))


def with_pause_controls(plan: Plan, pauses: Mapping[int, Control]) -> Plan:
    """Put controls in place of the fixed pauses at some silences, of which 0 is the opening."""
    kept = (
        replace(c, pause=None) if plan.within(c.span).stop in pauses else c for c in plan.controls
    )
    return replace(plan, controls=(*(c for c in kept if c != Control(c.span)), *pauses.values()))


def fixed_pauses(plan: Plan, timing: Timing = _NATURAL) -> set[int]:
    """The indices of the syllables after which a control or `timing.pauses` puts a pause."""
    return {silence - 1 for silence, seconds in fixed_silences(plan, timing).items() if seconds}


def with_sandhi(plan: Plan) -> Plan:
    """Apply tone sandhi afresh to the lexical tones, never across a pause."""
    pauses = {index for index, s in enumerate(plan.syllables) if s.break_ in PAUSING_BREAKS}
    spoken = spoken_readings(plan, pauses | fixed_pauses(plan))
    return plan.with_syllables(
        s if pinyin == s.pinyin else replace(s, pinyin=pinyin, derived_pinyin=pinyin)
        for s, pinyin in zip(plan.syllables, spoken, strict=True)
    )


def spoken_readings(plan: Plan, pauses: set[int]) -> Iterator[str | None]:
    """Each syllable's reading after sandhi, given the indices of those that a pause follows."""
    words = apply_sandhi(tuple(_frontend_words(plan)), pauses)
    return (syllable.pinyin for word in words for syllable in word.syllables)


def _requested_levels(plan: Plan, controls: tuple[Control, ...]) -> dict[int, int]:
    """The `#` level that controls ask for, by syllable. `break_after` wins over a pause's."""
    forbidden: dict[int, int] = {}
    paused: dict[int, int] = {}
    named: dict[int, int] = {}
    kinds = plan.punctuation()
    for control in controls:
        if not isinstance(control, Control):
            raise ProsodyError(f"each control must be a Control, not {type(control).__name__}")
        if control.span[1] > len(plan.text):
            raise ProsodyError(
                f"the span {control.span} ends after the text's {len(plan.text)} characters"
            )
        touched = plan.within(control.span)
        if control.unbroken:
            forbidden.update(dict.fromkeys(touched[:-1], 0))
        if (last := touched.stop - 1) < 0:
            continue
        if control.break_after is not None:
            named[last] = int(control.break_after)
        elif control.pause and kinds[last] not in PAUSING and last < len(kinds) - 1:
            syllable = plan.syllables[last]
            held = max(syllable.given_level or 0, BREAK_LEVELS.get(syllable.break_ or "B0", 0))
            paused[last] = max(3 if control.pause >= MAJOR_PAUSE else 2, held, paused.get(last, 0))
    return forbidden | paused | named


def _with_levels(plan: Plan, levels: dict[int, int]) -> Plan:
    """Set `given_level` on syllables by index, so that their breaks are predicted again."""
    syllables = list(plan.syllables)
    for index, level in levels.items():
        # Of the two `#2` breaks, a control asks for the one with a pause.
        pausing: Break | None = "B2-2" if level == 2 else None
        syllables[index] = replace(syllables[index], given_level=level, break_=pausing)
    return plan.with_syllables(syllables)


def _with_edited_pauses(plan: Plan) -> Plan:
    """Turn each pause that no longer fills the gap after its syllable into a control."""
    onsets = [*(s.start for s in plan.syllables), plan.duration][1:]
    edited = {}
    for silence, (s, onset) in enumerate(zip(plan.syllables, onsets, strict=True), 1):
        if abs(s.end + s.pause - onset) < FRAME / 2:
            continue
        if plan.within(s.span).stop == silence:
            edited[silence] = Control(s.span, pause=s.pause)
        elif s.pause:
            raise ProsodyError(
                f"the pause after {s.text} is inside {plan.text[slice(*s.span)]!r:.40}: "
                "edit its break, or write the text out"
            )
    return with_pause_controls(plan, edited) if edited else plan


def _with_edited_reading(syllable: Syllable) -> Syllable:
    """Validate a syllable, and bring its readings and phones into line with any edit."""
    if syllable.break_ is not None and syllable.break_ not in BREAKS:
        raise ProsodyError(f"{syllable.break_!r} is not a break: {', '.join(BREAKS)}")
    if syllable.kind != "hanzi":
        return syllable
    edited = syllable.pinyin != syllable.derived_pinyin
    lexical = _numbered_pinyin(syllable.pinyin if edited else syllable.lexical, syllable)
    pinyin = syllable.pinyin or lexical
    if edited or lexical[:-1] != pinyin[:-1]:
        pinyin = lexical
    return replace(
        syllable,
        lexical=lexical,
        pinyin=pinyin,
        derived_pinyin=pinyin,
        forced=syllable.forced or edited,
        phones=tuple(map(Phone, phones_of(pinyin))),
    )


def _numbered_pinyin(reading: str | None, syllable: Syllable) -> str:
    """Normalise an edited reading, or raise `ProsodyError`."""
    pinyin = numbered(reading) if isinstance(reading, str) else None
    if pinyin is None:
        raise ProsodyError(f"{reading!r}, for {syllable.text} at {syllable.span}, is not pinyin")
    return pinyin


def _frontend_words(plan: Plan) -> Iterator[text_frontend.Word]:
    """The plan's words in the front end's types, which its sandhi takes."""
    for index, group in groupby(plan.syllables, lambda s: s.word):
        word = plan.words[index]
        syllables = tuple(
            text_frontend.Syllable(
                s.text,
                s.kind,
                s.span,
                (),
                s.pinyin,
                s.lexical,
                s.stress,
                s.forced,
                s.word_boundary,
                s.phrase_boundary,
            )
            for s in group
        )
        yield text_frontend.Word(word.text, word.pos, word.span, syllables, word.punctuation)
