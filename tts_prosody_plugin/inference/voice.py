"""Finding, checking and loading a voice: a folder of ONNX graphs with a manifest."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from text_frontend.encoding.decoding import decode
from text_frontend.runtime import Session, onnxruntime
from tts_prosody_plugin.arrays import Float32s
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.inference.older_graphs import with_unmerged_sets
from tts_prosody_plugin.inference.settings import Settings, read_settings
from tts_prosody_plugin.plugins import Voice, plugin_manager

FORMAT = 1
MANIFEST = "voice.json"
STATE_QUANTITIES = ("duration", "pitch", "energy")
"""The quantities that may have prosodic states."""
FUSED = "fused"
FUSED_PARTS = (*(f"{name}_states" for name in STATE_QUANTITIES), *STATE_QUANTITIES, "pause")
"""The graphs whose work the fused one does."""
_EXTERNAL_DATA = (b"\x08location", b"\x00location")
"""The key by which a graph names a file of weights, after its length as a plain or padded varint.
onnxruntime 1.23 would read any file so named."""
_STALLS_ON_SETS = onnxruntime.__version__.startswith(("1.23.", "1.24."))


@dataclass(frozen=True)
class Graph:
    """A serialised ONNX graph, and the names of the columns of its `features` input."""

    onnx: bytes
    features: tuple[str, ...]


class LoadedVoice(Voice):
    """A voice whose graphs are verified, and ready to run on `threads` threads each.

    Plugins are promised only what its base class has.

    Attributes:
        is_fused: It has a fused graph that was made from its present graphs.
    """

    def __init__(self, folder: str | os.PathLike[str], threads: int = 1) -> None:
        super().__init__(Path(folder), read_manifest(Path(folder)))
        self.graphs = {
            part: Graph(self._verified(entry), tuple(entry["features"]))
            for part, entry in self.manifest["graphs"].items()
        }
        self._threads = threads
        self._sessions: dict[tuple[int, str], Session] = {}
        self._all_graphs: dict[str, Graph] = dict(self.graphs)
        fused: Any = self.manifest.get(FUSED)
        self.is_fused = (
            _describes_graph(fused)
            and fused.get("of") == fingerprint(self.manifest)
            and os.path.lexists(self.folder / fused["file"])  # a copy may have left it behind
        )
        if self.is_fused:
            self._all_graphs[FUSED] = Graph(self._verified(fused), tuple(fused["features"]))
        for part in self._all_graphs:
            if not (self.is_fused and part in FUSED_PARTS):  # only a plugin's posterior needs those
                self._session(part)

    @cached_property
    def settings(self) -> Settings:
        """The keys of its manifest that the stages read."""
        try:
            return read_settings(self.manifest)
        except ValueError as error:
            raise self.damaged(str(error)) from None

    def keeps_apart(self, part: str, gap: int) -> bool:
        """Whether a graph says that this many rows of -1 keep one run from the next."""
        needed = self._session(part).metadata.get("gap", "")
        return needed.isdecimal() and float(needed) <= gap

    def features(self, part: str) -> tuple[str, ...]:
        """The names of the columns that a graph expects."""
        if part not in self._all_graphs:
            raise ProsodyError(f"the voice at {self.folder} has no '{part}' graph")
        return self._all_graphs[part].features

    def run(self, part: str, **inputs: NDArray[Any] | None) -> list[Float32s]:
        """One graph's outputs. It takes those of `inputs` that it declares."""
        session = self._session(part)
        try:
            return session.run({name: inputs[name] for name in session.inputs})
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise self.damaged(f"its '{part}' graph failed: {error}") from error

    def damaged(self, cause: str) -> ProsodyError:
        """The error that says what is wrong with this voice."""
        return _damaged(self.folder, cause)

    def _verified(self, entry: Mapping[str, Any]) -> bytes:
        """Read a graph's file, and check it against the manifest's checksum."""
        content = _read_inside(self.folder, entry["file"])
        if hashlib.sha256(content).hexdigest() != entry["sha256"]:
            raise self.damaged(f"{entry['file']} does not match its checksum")
        return content

    def _session(self, part: str) -> Session:
        """This process's session for a graph: a forked worker needs threads of its own."""
        key = os.getpid() if self._threads > 1 else 0, part
        if key not in self._sessions:
            try:
                self._sessions[key] = _open(self._all_graphs[part].onnx, self._threads)
            except Exception as error:
                raise self.damaged(f"its '{part}' graph does not load: {error}") from error
        return self._sessions[key]


def _open(graph: bytes, threads: int) -> Session:
    """Open a graph that holds its own weights."""
    if any(key in graph for key in _EXTERNAL_DATA):
        raise ValueError("it takes weights from another file")
    return Session(with_unmerged_sets(graph) if _STALLS_ON_SETS else graph, threads)


def fingerprint(manifest: Mapping[str, Any]) -> str:
    """A checksum of the fused graph and those that it stands for, which shows if one changes."""
    entries = (manifest["graphs"].get(part, {}) for part in FUSED_PARTS)
    described = [(own.get("sha256"), own.get("features")) for own in (*entries, manifest[FUSED])]
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()


def known_voices(plugins: Iterable[object] = ()) -> dict[str, Path]:
    """The bundled voices, and those that plugins register, by name."""
    bundled = Path(str(files("tts_prosody_voices")))
    voices = {path.parent.name: path.parent for path in sorted(bundled.glob(f"*/{MANIFEST}"))}
    for answer in reversed(plugin_manager(None, plugins).hook.register_voices()):
        voices.update({name: Path(folder) for name, folder in answer.items()})
    return voices


def find_voice(voice: str | os.PathLike[str], plugins: Iterable[object] = ()) -> Path:
    """The folder of a voice given by name or by path. A name wins over a folder of that name."""
    voices = known_voices(plugins)
    if isinstance(voice, str) and voice in voices:
        return voices[voice]
    if not os.fspath(voice) or not Path(voice).is_dir():
        raise ProsodyError(f"no voice '{voice}': give a folder, or one of {', '.join(voices)}")
    return Path(voice)


def read_manifest(folder: Path) -> dict[str, Any]:
    """Parse a voice's manifest, and check its format version and its list of graphs."""
    content = _read_inside(folder, MANIFEST)
    try:
        manifest: dict[str, Any] = json.loads(decode(content, MANIFEST))
    except (ValueError, RecursionError) as error:
        raise _damaged(folder, f"{MANIFEST} is not JSON: {error}") from error
    if not isinstance(manifest, dict) or type(manifest.get("format")) is not int:
        raise _damaged(folder, f"{MANIFEST} has no format version")
    if manifest["format"] != FORMAT:
        advice = "upgrade tts-prosody-plugin" if manifest["format"] > FORMAT else "it is not valid"
        raise ProsodyError(
            f"the voice at {folder} has format {manifest['format']}, "
            f"and this release reads format {FORMAT}: {advice}"
        )
    graphs = manifest.get("graphs")
    if not isinstance(graphs, dict) or not all(map(_describes_graph, graphs.values())):
        raise _damaged(folder, f"{MANIFEST} must give each graph's file, sha256 and features")
    return manifest


def _describes_graph(entry: Any) -> bool:
    return (
        isinstance(entry, dict)
        and isinstance(entry.get("file"), str)
        and isinstance(entry.get("sha256"), str)
        and isinstance(entry.get("features"), list)
        and all(isinstance(name, str) for name in entry["features"])
    )


def _read_inside(folder: Path, name: str) -> bytes:
    """Read one of a voice's files, refusing a name that leads outside its folder."""
    path = folder / name
    if "\0" in name or not Path(os.path.realpath(path)).is_relative_to(folder.resolve()):
        raise _damaged(folder, f"{name} lies outside its folder")
    if not path.is_file():
        raise _damaged(folder, f"{name} is missing")
    return path.read_bytes()


def _damaged(folder: Path, cause: str) -> ProsodyError:
    return ProsodyError(f"the voice at {folder} is damaged: {' '.join(cause.split())}")
