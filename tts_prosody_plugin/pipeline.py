"""`Prosody`: text in, through the front end and the chain of stages, and plans out."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, Unpack

from text_frontend import Analysis, Frontend, Lexicon, Override, TextError
from text_frontend.markup import Markup, check_options
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.chain import STAGES, Chain
from tts_prosody_plugin.controls import Control, Register, Timing, TimingOptions
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.formats._saving import Formats
from tts_prosody_plugin.inference.register import with_register
from tts_prosody_plugin.inference.voice import LoadedVoice, find_voice
from tts_prosody_plugin.inputs import clauses, editing, streaming
from tts_prosody_plugin.plan import Plan
from tts_prosody_plugin.plugins import Audio, find
from tts_prosody_plugin.stages.analyze import analyze

LONGEST_TEXT = 1_100_000
"""Characters in one plan."""
_BATCH = 256
"""Texts that go through the stages together."""


class Prosody:
    """Predicts prosody with one voice. One instance may serve many threads.

    Args:
        voice: The name of a bundled or registered voice, or a voice's folder.
        lexicon: Your own readings: a `Lexicon`, a mapping such as `{"还伞": "huan2 san3"}`, or
            the path of a lexicon file.
        plugins: Objects or modules with `@hookimpl` functions. They win over installed plugins.
        threads: The number of threads on which each ONNX graph runs.
        pitch: The median F0 to speak at, from 60 to 500 Hz. By default, the voice's own.
        pitch_range: A factor on F0's distance from that median, from 0 to 3.

    Raises:
        ProsodyError: If the voice is missing, damaged or made for HTS labels, a plugin is
            faulty, or `pitch` or `pitch_range` is out of range.
        text_frontend.TextError: If the lexicon is not valid.

    Example:
        >>> from tts_prosody_plugin import Prosody
        >>> plan = Prosody(lexicon={"还伞": "huan2 san3"}).predict("记得还伞。")
        >>> [syllable.pinyin for syllable in plan.syllables[2:]]
        ['huan2', 'san3']
    """

    def __init__(
        self,
        voice: str | os.PathLike[str] = "default",
        *,
        lexicon: Lexicon | Mapping[str, str] | str | os.PathLike[str] | None = None,
        plugins: Iterable[object] = (),
        threads: int = 1,
        pitch: float | None = None,
        pitch_range: float | None = None,
    ) -> None:
        if not isinstance(threads, int) or threads < 1:
            raise ProsodyError(f"threads must be a whole number from 1, not {threads!r}")
        self._plugins = tuple(plugins)
        self._threads = threads
        self._register = Register(pitch, pitch_range)
        self._voice = LoadedVoice(find_voice(voice, self._plugins), threads)
        if "labels" in self._voice.manifest:
            raise ProsodyError(f"the voice '{voice}' times HTS labels, not text: use retime")
        self._chain = Chain(self._voice, self._plugins)
        self._frontend = Frontend(lexicon)
        self._synthesizers: dict[object, Callable[[Plan], Audio]] = {}

    def predict(
        self,
        text: str | Analysis,
        *,
        ssml: bool = False,
        markup: Markup = "auto",
        unwrap: bool = False,
        controls: Iterable[Control] = (),
        overrides: Iterable[Override] = (),
        pitch: float | None = None,
        pitch_range: float | None = None,
        **timing: Unpack[TimingOptions],
    ) -> Plan:
        """Predict the breaks, durations, F0, energy and pauses of a text.

        Give at most one of `rate`, `rho` and `duration`. With none, the rate is the voice's own.
        Slower speech gets more breaks and pauses, and faster speech fewer.

        Args:
            text: Mandarin, with any numbers, symbols and English words, up to 1,100,000
                characters. `#1` to `#4` mark breaks. Or a front end's `Analysis` of a text.
            ssml: Read `text` as an SSML document or fragment.
            markup: `auto` reads Markdown, HTML and LaTeX as what they show. `marks` takes them as
                text, as SSML's text always is. `none` takes `#1` and `单{shan4}` as text too.
            unwrap: A single line end is only layout, as in hard-wrapped text.
            controls: `Control`s of the rate, pitch, volume, breaks or pauses of spans of `text`.
            overrides: `text_frontend.Override`s of how spans are read. For plain text only.
            pitch: The voice's median F0 in Hz, in place of this `Prosody`'s.
            pitch_range: A factor on F0's distance from that median, likewise.
            rate: A factor on the speaking rate: 2 halves the length of all that is not fixed.
            rho: Yoshimura's ρ for frames of 5 ms: 0 is natural, and above 0 is slower.
            duration: The exact length of the plan, in seconds.
            max_duration: Seconds. The plan is sped up only if it would be longer.
            pauses: Fixed seconds by kind of punctuation, such as `{"comma": 0.2, "period": 0.5}`.
            stretch: How a change of length is shared among HMM states: by their variance
                (`"rho"`, the default) or by their length (`"even"`).
            continues: More speech follows, so the plan ends in its last break's whole pause.

        Returns:
            An immutable `Plan`. Each of its `syllables` has `pinyin`, `phones`, `start` and `end`
            (seconds), `f0` (Hz every 5 ms from `f0_start`), `energy` (dB), and the `break_` and
            `pause` (seconds) that follow it. Text that cannot be spoken and targets that cannot
            be met do not raise: `warnings` lists them, each with a `code`, `message` and `span`.

        Raises:
            ProsodyError: If the text is too long, the SSML is malformed, or `markup`, a control
                or a timing value is out of range or in conflict with another.
            text_frontend.TextError: If an override is not valid.

        Example:
            >>> from tts_prosody_plugin import Prosody
            >>> plan = Prosody().predict("你好，世界。", duration=1.5, pauses={"comma": 0.2})
            >>> [syllable.pinyin for syllable in plan.syllables]
            ['ni2', 'hao3', 'shi4', 'jie4']
            >>> plan.duration, plan.syllables[1].pause
            (1.5, 0.2)
        """
        target = Timing(**timing)
        planned = self._analyzer(markup, unwrap, Register(pitch, pitch_range))
        plans = [editing.with_controls(planned(text, ssml, tuple(overrides)), controls)]
        return self._chain.predict(plans, target)[0]

    def predict_batch(
        self,
        texts: Iterable[str | Analysis],
        *,
        ssml: bool = False,
        markup: Markup = "auto",
        unwrap: bool = False,
        **timing: Unpack[TimingOptions],
    ) -> list[Plan]:
        """Predict many texts, faster than one by one: each stage takes all of them in turn.

        Args:
            texts: Texts or analyses, as for `predict`.
            ssml: Read every text as SSML.
            markup: Which markup is read, as for `predict`.
            unwrap: A single line end is only layout.
            **timing: `rate`, `duration` and the other timing keywords of `predict`, for each text.

        Returns:
            The plans that `predict` would give, in order.

        Raises:
            ProsodyError: As for `predict`, or if `texts` is one string.
        """
        if isinstance(texts, str):
            raise ProsodyError("predict_batch takes a list of texts, not one text")
        target = Timing(**timing)
        planned = self._analyzer(markup, unwrap)
        waiting, plans = iter(texts), []
        while group := list(islice(waiting, _BATCH)):
            plain = [text for text in group if isinstance(text, str) and len(text) <= LONGEST_TEXT]
            if len(plain) == len(group) and not ssml and self._chain.is_built_in("analyze"):
                group = [*self._frontend.analyze_batch(plain, markup=markup, unwrap=unwrap)]
            plans += self._chain.predict([planned(text, ssml) for text in group], target)
        return plans

    def revise(
        self, plan: Plan, *, controls: Iterable[Control] = (), **timing: Unpack[TimingOptions]
    ) -> Plan:
        """Predict again, keeping a plan's breaks and readings, and any pause that was edited.

        Args:
            plan: A predicted plan, as it was or after `Plan.edit`.
            controls: Controls to add to those that the plan has.
            **timing: `rate`, `duration` and the other timing keywords of `predict`.

        Returns:
            A new plan, whose phones, sandhi, durations, F0 and energy suit the edits.

        Raises:
            ProsodyError: If an edited break, reading or pause, a control or the timing is invalid.

        Example:
            >>> from tts_prosody_plugin import Prosody
            >>> prosody = Prosody()
            >>> edited = prosody.predict("答案是蓝色").edit(2, break_="B3")
            >>> prosody.revise(edited).syllables[2].pause > 0
            True
        """
        target = Timing(**timing)
        if isinstance(plan, Plan):
            plan = with_register(plan, self._register)
        batch = Batch([editing.with_edits(editing.with_controls(plan, controls))])
        return self._chain.run(batch, STAGES, target).build()[0]

    def retime(self, plan: Plan, **timing: Unpack[TimingOptions]) -> Plan:
        """Give a plan another rate or length, without running any model. Its breaks stay.

        Args:
            plan: A predicted or loaded plan. Its natural lengths are the starting point, so rates
                do not pile up.
            **timing: `rate`, `duration` and the other timing keywords of `predict`.

        Returns:
            A new plan. A target out of reach gives the nearest, with the warning `timing-not-met`.

        Raises:
            ProsodyError: If `plan` is not a predicted plan, or the timing is invalid.
        """
        if not isinstance(plan, Plan):
            raise ProsodyError(f"retime takes a Plan, not {type(plan).__name__}")
        return self._chain.call("control_rate", plan=plan, timing=Timing(**timing))

    def stream(
        self,
        pieces: Iterable[str],
        *,
        unit: streaming.Unit = "sentence",
        markup: Markup = "auto",
        unwrap: bool = False,
        **timing: Unpack[TimingOptions],
    ) -> Iterator[Plan]:
        """Predict a text that arrives in pieces, sentence by sentence and in constant memory.

        Args:
            pieces: Text cut anywhere, even inside its markup, such as a language model's tokens.
            unit: `sentence`, or `clause` to yield at commas and the like too. A clause is
                predicted as part of its sentence, so played back to back they keep its melody.
            markup: Which markup is read, as for `predict`.
            unwrap: A single line end is only layout.
            **timing: `rate`, `duration` and the other timing keywords of `predict`, for each plan.

        Returns:
            An iterator of a plan for each unit, given once the next has begun or the text has
            ended. Each plan's times and spans start from 0.

        Raises:
            ProsodyError: If a keyword is invalid or, on iterating, a piece is not a string.

        Example:
            >>> from tts_prosody_plugin import Prosody
            >>> [plan.text for plan in Prosody().stream(["雨停", "了。走", "吧。"])]
            ['雨停了。', '走吧。']
        """
        target = Timing(**timing)
        if unit not in ("sentence", "clause"):
            raise ProsodyError(f"unit must be 'sentence' or 'clause', not {unit!r}")
        plans = clauses.in_their_sentences(
            streaming.chunks(pieces, unit, markup, unwrap), self._analyzer(markup, unwrap)
        )
        timings = {False: target, True: replace(target, continues=True)}
        return (self._chain.predict([p], timings[more], cut)[0] for p, cut, more in plans)

    def say(self, plan: Plan, engine: str = "espeak", **options: Any) -> Audio:
        """Synthesise a plan.

        Args:
            plan: The plan to speak.
            engine: `espeak`, `kokoro`, or an engine that a plugin registers.
            **options: The engine's own. It is loaded once for each set of them.

        Returns:
            Mono samples and their sample rate.

        Raises:
            ProsodyError: If the engine is unknown, its extra is not installed, or it fails.
        """
        key = (engine, repr(sorted(options.items())))
        if key not in self._synthesizers:
            self._synthesizers[key] = find("engines", engine, self._plugins).load(**options)
        return self._synthesizers[key](plan)

    def save(self, plan: Plan, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write a plan to a file, whole or not at all.

        Args:
            plan: The plan to write.
            path: The file to make or replace.
            format: A format's name, such as `json` or `textgrid`. By default, the path's
                extension chooses it.

        Raises:
            ProsodyError: If the format is unknown, or the file cannot be made.
        """
        self._formats.save(plan, path, format)

    def _predict_sections(
        self, text: str, ssml: bool, markup: Markup, unwrap: bool, **timing: Unpack[TimingOptions]
    ) -> Iterable[Plan]:
        """`predict`, for a writer that need not hold a whole book's plan."""
        target = Timing(**timing)
        return self._chain.predict_sections([self._analyzer(markup, unwrap)(text, ssml)], target)

    @cached_property
    def _formats(self) -> Formats:
        return Formats(self._plugins)

    def _analyzer(self, markup: Markup, unwrap: bool, *asked: Register) -> Callable[..., Plan]:
        """`_analyze` with these keywords, which are checked at once, and with the register set."""
        try:
            check_options(markup, unwrap)
        except TextError as error:
            raise ProsodyError(str(error)) from None
        planned = partial(self._analyze, markup=markup, unwrap=unwrap)
        return lambda *source: with_register(planned(*source), self._register, *asked)

    def _analyze(
        self,
        text: str | Analysis,
        ssml: bool = False,
        overrides: tuple[Override, ...] = (),
        *,
        markup: Markup,
        unwrap: bool,
    ) -> Plan:
        """Make the untimed plan of plain text, SSML or an analysis."""
        if isinstance(text, Analysis):
            if ssml or overrides:
                raise ProsodyError("ssml and overrides apply to text, not to an Analysis")
            return Plan.from_analysis(text)
        if not isinstance(text, str):
            raise ProsodyError(f"text must be a str or an Analysis, not {type(text).__name__}")
        if len(text) > LONGEST_TEXT:
            raise ProsodyError(
                f"the text has {len(text):,} characters, and one plan holds {LONGEST_TEXT:,}: "
                "use --lines or Prosody.stream"
            )
        if not ssml and self._chain.is_built_in("analyze"):
            return analyze(text, overrides, self._frontend, markup, unwrap)
        if not ssml:
            return self._chain.call(
                "analyze",
                text=text,
                overrides=overrides,
                frontend=self._frontend,
                markup=markup,
                unwrap=unwrap,
            )
        if overrides:
            raise ProsodyError("overrides apply to plain text: in SSML, use phoneme or say-as")
        from tts_prosody_plugin.inputs.ssml import read_ssml  # its XML parser is slow to import

        document = read_ssml(text)
        markup = "marks" if markup == "auto" else markup
        return document.map_to_source(
            self._analyze(
                document.text, False, tuple(document.overrides), markup=markup, unwrap=unwrap
            )
        )

    def __reduce__(self) -> tuple[Callable[..., "Prosody"], tuple[object, ...]]:
        """A spawned worker builds its own sessions from the same settings."""
        settings = self._frontend.lexicon, self._plugins, self._threads, self._register
        return _rebuilt, (self._voice.folder, *settings)


def _rebuilt(voice: Any, lexicon: Any, plugins: Any, threads: int, register: Register) -> Prosody:
    """Unpickle a `Prosody` from its settings."""
    return Prosody(voice, lexicon=lexicon, plugins=plugins, threads=threads, **asdict(register))
