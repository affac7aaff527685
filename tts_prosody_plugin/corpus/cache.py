"""A disk cache of arrays, keyed by a digest of everything that they were computed from."""

import hashlib
import os
import re
import sys
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np

from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.files import writing

Entry = TypeVar("Entry", bound=NamedTuple)

DEFAULT_LIMIT = "10GB"
_SIZE = re.compile(r"0|(\d{1,12}(?:\.\d+)?) *([KMGT])B?", re.IGNORECASE)
_UNITS = {"K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_OWN_NAME = re.compile(r"[0-9a-f]{30}\.(npz|flac)|\.[0-9a-f]{32}\.part")
_ABANDONED = 60
"""Seconds after its last write, from which a partial file is taken for a killed run's."""


def default_folder() -> Path:
    """The cache folder: `$TTS_PROSODY_CACHE`, or the platform's place for a user's caches."""
    if configured := os.environ.get("TTS_PROSODY_CACHE"):
        return Path(configured).expanduser().absolute()
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "tts-prosody"
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache") / "tts-prosody"


def size_limit() -> int:
    """The bytes that the cache may keep between runs: `$TTS_PROSODY_CACHE_LIMIT`, or 10 GB."""
    setting = os.environ.get("TTS_PROSODY_CACHE_LIMIT", "").strip() or DEFAULT_LIMIT
    if not (size := _SIZE.fullmatch(setting)):
        raise ProsodyError(f"TTS_PROSODY_CACHE_LIMIT is '{setting}', not a size such as 500MB")
    return round(float(size[1] or 0) * _UNITS[(size[2] or "K").upper()])


def in_units(size: float) -> str:
    """A number of bytes as people write it."""
    unit = next((unit for unit in "TGM" if size >= _UNITS[unit]), "K")
    return f"{size / _UNITS[unit]:.1f} {unit}B".replace(".0 ", " ").replace("K", "k")


class Stored(NamedTuple):
    """A file of the cache."""

    used: float
    """When it was last written or read, in seconds since the epoch."""
    size: int
    path: Path


@dataclass(frozen=True)
class Cache:
    """A folder of entries, with a subfolder for each type of entry."""

    folder: Path

    def get(self, kind: type[Entry], key: object, compute: Callable[[], Entry]) -> Entry:
        """The named tuple of arrays kept under `repr(key)`; computed if missing or damaged."""
        path = self._path(kind.__name__.lower(), key, ".npz")
        with suppress(OSError, *DAMAGE):
            entry = read_arrays(kind, path)
            _mark_used(path)
            return entry
        entry = compute()
        arrays: dict[str, Any] = entry._asdict()
        self._write(path, lambda file: np.savez(file, **arrays))
        return entry

    def file(self, kind: str, key: object, suffix: str, write: Callable[[BinaryIO], None]) -> Path:
        """The file kept under `repr(key)`, which `write` fills if it is missing."""
        path = self._path(kind, key, suffix)
        if path.is_file():
            _mark_used(path)
        else:
            self._write(path, write)
        return path

    def stored(self) -> list[Stored]:
        """The cache's own files, least recently used first. Others in its folder do not count."""
        found = []
        for path in self.folder.glob("*/[0-9a-f][0-9a-f]/*"):
            if _OWN_NAME.fullmatch(path.name):
                with suppress(FileNotFoundError):  # another run may be pruning
                    status = path.lstat()
                    used = max(status.st_atime, status.st_mtime)
                    found.append(Stored(used, status.st_size, path))
        return sorted(found)

    def prune(self, limit: int) -> list[Stored]:
        """Remove the least recently used files until `limit` bytes hold the rest, and list them.

        A file that cannot be removed stays, as on Windows one does that another run has open.
        """
        stored = self.stored()
        excess, removed = sum(item.size for item in stored) - limit, []
        for item in stored:
            being_written = item.path.suffix == ".part" and item.used > time.time() - _ABANDONED
            if (excess > 0 or not limit) and not being_written:
                with suppress(OSError):
                    item.path.unlink(missing_ok=True)
                    excess -= item.size
                    removed.append(item)
        return removed

    def _path(self, kind: str, key: object, suffix: str) -> Path:
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return self.folder / kind / name[:2] / f"{name[2:]}{suffix}"

    def _write(self, path: Path, write: Callable[[BinaryIO], None]) -> None:
        """Write an entry whole. A `ProsodyError` from `write` is its own, and passes."""
        begun = False
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with writing(path) as file:
                begun = True
                write(file)
        except (OSError, ProsodyError) as error:
            if isinstance(error.__cause__, PermissionError) and path.is_file():
                return  # another worker wrote it first, and on Windows has it open
            if begun and isinstance(error, ProsodyError):
                raise
            # Not a ProsodyError, which would pass for a fault of one clip.
            raise OSError(
                f"cannot write to the cache in {self.folder}: "
                "set TTS_PROSODY_CACHE to a folder that has room and can be written"
            ) from error


def _mark_used(path: Path) -> None:
    """Set the access time, as many file systems do not. A read-only cache still serves."""
    with suppress(OSError):
        os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))


DAMAGE = (zipfile.BadZipFile, EOFError, KeyError, RuntimeError, TypeError, ValueError)
"""What reading a damaged archive raises. Each array has a checksum, so damage never passes."""


def read_arrays(kind: type[Entry], path: Path) -> Entry:
    """Load a named tuple of arrays from an `.npz` archive."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        return kind._make(archive[name] for name in kind._fields)


def write_arrays(entry: NamedTuple, path: Path) -> None:
    """Save a named tuple of arrays as an `.npz` archive."""
    arrays: dict[str, Any] = entry._asdict()
    with writing(path) as file:
        np.savez(file, **arrays)
