"""The order of the stages, and running them on a batch: through their hooks only where needed."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.controls import Timing
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.inference.voice import LoadedVoice
from tts_prosody_plugin.inputs.clauses import Cut
from tts_prosody_plugin.plan import Plan
from tts_prosody_plugin.plugins import BUILT_IN, plugin_manager
from tts_prosody_plugin.sections import can_divide, in_sections, joined
from tts_prosody_plugin.timing.rephrasing import rephrased, sets_rate

STAGES = (
    # `analyze` comes first, and makes the plan.
    "predict_breaks",
    "settle_tones",
    "infer_states",
    "generate_prosody",
    "apply_expression",
    "share_phones",
    "control_rate",
)


class Chain:
    """The stages, with one voice and the caller's plugins."""

    def __init__(self, voice: LoadedVoice, plugins: Iterable[object]) -> None:
        self._voice = voice
        self._hooks = plugin_manager("stages", plugins).hook
        self._own_hooks = {hook for hook in ("analyze", *STAGES) if self._has_only_ours(hook)}
        self._built_in = {
            stage: [
                (answer.plugin.run, [name for name in answer.argnames if name != "plan"])
                for answer in getattr(self._hooks, stage).get_hookimpls()
            ]
            for stage in self._own_hooks - {"analyze"}
        }
        """For each stage that only our plugins answer: each one's `run`, and what it takes."""
        self.before_stage: Callable[[Sequence[Plan]], None] = lambda plans: None
        """May raise, to stop the work. Unlike a plugin, it costs no building of plans."""

    def is_built_in(self, hook: str) -> bool:
        """Whether no plugin but ours answers or wraps a hook."""
        return hook in self._own_hooks

    def _has_only_ours(self, hook: str) -> bool:
        answers = getattr(self._hooks, hook).get_hookimpls()
        return all(answer.plugin_name.startswith(f"{BUILT_IN['stages']}.") for answer in answers)

    def predict(self, plans: list[Plan], timing: Timing, cut: Cut | None = None) -> list[Plan]:
        """Run every stage, with breaks that suit the rate. Only what `cut` leaves is timed.

        The plans are taken out of the list, so that a long one is freed as the work goes.
        """
        if not cut and any(self._is_divided(plan, timing) for plan in plans):
            return [
                joined(self.predict_sections([plans.pop(0)], timing)) for _ in range(len(plans))
            ]
        batch = Batch(plans)
        plans.clear()
        return self._predicted(batch, timing, cut).build()

    def predict_sections(self, plans: list[Plan], timing: Timing) -> Iterable[Plan]:
        """Likewise for one plan, which comes in `sections` if it is as long as a book."""
        if not self._is_divided(plans[0], timing):
            return self._predicted(Batch([plans.pop()]), timing).build()
        self.before_stage(plans)
        return in_sections(plans.pop(), timing, self._predicted)

    def _is_divided(self, plan: Plan, timing: Timing) -> bool:
        """A plugin is promised whole plans, and a voice with no median F0 takes the plan's."""
        return (
            can_divide(plan, timing)
            and len(self._built_in) == len(STAGES)
            and self._voice.settings.median_f0 is not None
        )

    def _predicted(self, batch: Batch, timing: Timing, cut: Cut | None = None) -> Batch:
        run = partial(self.run, timing=timing)

        def finish(batch: Batch) -> Batch:
            batch = run(batch, STAGES[1:-1])
            return Batch(map(cut, batch.build())) if cut else batch

        if any(sets_rate(plan, timing) for plan in batch.plans):
            batch = rephrased(batch.plans, timing, partial(run, stages=STAGES[:1]), finish)
        else:
            batch = finish(run(batch, STAGES[:1]))
        return run(batch, STAGES[-1:])

    def run(self, batch: Batch, stages: Sequence[str], timing: Timing) -> Batch:
        """Run these stages. A plugin of the caller's gets plans, and gives plans."""
        arguments = {"voice": self._voice, "timing": timing}
        for stage in stages:
            self.before_stage(batch.plans)
            if stage not in self._built_in:
                batch = Batch(self.call(stage, plan=plan, **arguments) for plan in batch.build())
            for run, names in self._built_in.get(stage, ()):
                batch = run(batch, *map(arguments.get, names))
        return batch

    def call(self, hook: str, **arguments: object) -> Plan:
        """Call one stage's hook, and check that its plugins gave a plan."""
        plan = getattr(self._hooks, hook)(**arguments)
        if not isinstance(plan, Plan):
            raise ProsodyError(f"a plugin's {hook} gave {type(plan).__name__}, not a Plan")
        return plan
