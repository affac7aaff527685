"""Exporting models to ONNX graphs, and saving a voice atomically."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.inference.voice import (
    FORMAT,
    FUSED,
    FUSED_PARTS,
    MANIFEST,
    Graph,
    LoadedVoice,
    fingerprint,
    read_manifest,
)
from tts_prosody_plugin.models.learners.composite import Correction, Fusion
from tts_prosody_plugin.models.learners.embedding import Embedding
from tts_prosody_plugin.plugins import plugin_manager
from tts_prosody_plugin.training.recipe import Part

REPORT = "report.html"


def export_parts(parts: Mapping[str, Part]) -> dict[str, Graph]:
    """Export each part to an ONNX graph through the `export_model` hook."""
    hook = plugin_manager("export").hook
    graphs = {}
    for name, part in parts.items():
        onnx = hook.export_model(model=part.model)
        if onnx is None:
            raise ProsodyError(f"no plugin exports a {type(part.model).__name__}")
        graphs[name] = Graph(onnx, part.features)
    return graphs


def with_correction(graph: Graph, features: tuple[str, ...], effects: Embedding) -> Graph:
    """Wrap a graph in a gain and an offset, which `effects` looks up from further `features`."""
    model = Correction(graph.onnx, len(graph.features), effects)
    return export_parts({"graph": Part(model, (*graph.features, *features))})["graph"]


def check_destination(folder: Path) -> None:
    """Refuse a path whose contents would be lost. Call it before long work."""
    if folder.exists() and not folder.is_dir():
        raise ProsodyError(f"cannot write a voice to {folder}: it is a file")
    if folder.is_dir() and any(folder.iterdir()) and not _is_voice(folder):
        raise ProsodyError(f"cannot write a voice to {folder}: it holds other files")
    if folder.is_dir() and (folder.samefile(Path()) or os.path.ismount(folder.resolve())):
        raise ProsodyError(
            f"cannot write a voice to {folder}: the working folder or a mount point "
            "cannot be replaced whole, so name a folder inside it"
        )
    parent = next(path for path in folder.resolve().parents if path.exists())
    for place in (parent, folder):
        if place.exists() and not (place.is_dir() and os.access(place, os.W_OK)):
            raise ProsodyError(
                f"cannot write a voice to {folder}: {place} is not a writable folder"
            )


def _is_voice(folder: Path) -> bool:
    """Whether a folder holds a voice: a damaged manifest counts, but not another program's."""
    if not (folder / MANIFEST).is_file():
        return False
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (ValueError, RecursionError):
        return True
    return isinstance(manifest, dict) and "graphs" in manifest


def save_voice(
    folder: Path,
    graphs: Mapping[str, Graph],
    description: Mapping[str, Any],
    extra_files: Mapping[str, bytes] | None = None,
) -> None:
    """Build the voice beside `folder`, load it as a check, and only then put it in place.

    `description` holds the manifest's `language`, `model`, `data`, `licence`, `command`, `notes`.
    Files that the user keeps in an earlier voice's folder stay there.
    """
    check_destination(folder)
    folder = folder.resolve()
    staging = folder.with_name(f".{folder.name}.{uuid.uuid4().hex}")
    earlier = staging.with_name(f"{staging.name}.old")
    described = {key: value for key, value in description.items() if key != FUSED}
    entries = {part: _entry(part, graph) for part, graph in sorted(graphs.items())}
    manifest: dict[str, Any] = {"format": FORMAT, **described, "graphs": entries}
    contents = {f"{part}.onnx": graph.onnx for part, graph in graphs.items()}
    if fused := _fused(graphs):
        manifest[FUSED] = _entry(FUSED, fused)
        manifest[FUSED]["of"] = fingerprint(manifest)
        contents[f"{FUSED}.onnx"] = fused.onnx
    text = json.dumps(manifest, ensure_ascii=False, indent=1)
    contents[MANIFEST] = f"{text}\n".encode(errors="replace")  # a folder's name may not be Unicode
    contents.update(extra_files or {})
    try:
        staging.mkdir(parents=True)
        if folder.exists():
            stale = {*contents, REPORT, f"{FUSED}.onnx", *_graph_files(folder)}
            shutil.copytree(folder, staging, symlinks=True, dirs_exist_ok=True)
            for path in staging.iterdir():
                if path.name in stale:
                    path.unlink()
        for name, content in contents.items():
            (staging / name).write_bytes(content)
        LoadedVoice(staging)
        if folder.exists():
            folder.rename(earlier)
        staging.rename(folder)
    finally:
        if earlier.exists() and not folder.exists():
            earlier.rename(folder)
        shutil.rmtree(staging, ignore_errors=True)
        shutil.rmtree(earlier, ignore_errors=True)


def _entry(part: str, graph: Graph) -> dict[str, Any]:
    """Describe a graph for the manifest."""
    checksum = hashlib.sha256(graph.onnx).hexdigest()
    return {"file": f"{part}.onnx", "sha256": checksum, "features": graph.features}


def _fused(graphs: Mapping[str, Graph]) -> Graph | None:
    """One graph that does the work of several more quickly, if they are of a kind to be fused."""
    if not graphs.keys() >= set(FUSED_PARTS):
        return None
    fusion = Fusion({part: (graphs[part].onnx, graphs[part].features) for part in FUSED_PARTS})
    onnx = plugin_manager("export").hook.export_model(model=fusion)
    return Graph(onnx, fusion.features) if onnx else None


def _graph_files(folder: Path) -> list[str]:
    """List the graph files of the voice that is being replaced."""
    try:
        return [entry["file"] for entry in read_manifest(folder)["graphs"].values()]
    except ProsodyError:  # a damaged voice may be replaced too
        return []
