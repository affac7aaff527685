"""An ordered parallel map, on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from functools import cache
from itertools import chain, islice
from typing import TypeVar

from joblib import Parallel, delayed

from tts_prosody_plugin.corpus.progress import counted
from tts_prosody_plugin.errors import ProsodyError, needs_extra

Item = TypeVar("Item")
Result = TypeVar("Result")
Work = Callable[[Sequence[Item]], list[Result]]

_BATCH = 16
_WORTH_STARTING = 4
"""Fewer batches than this are done sooner than other processes would start."""
_IN_FLIGHT = 2000
_PATIENCE = 30
"""Seconds to wait for a scheduler, and for its first worker."""


class WorkerError(ProsodyError):
    """A failure of the workers themselves, which is no fault of the item that they had."""


def parallel_map(
    work: Work[Item, Result],
    items: Sequence[Item],
    description: str,
    scheduler: str | None = None,
    batch: int | None = None,
) -> Iterator[Result]:
    """Yield each item's result in order, with progress. `work` maps a batch to its results."""
    size = batch or _BATCH
    batches = [items[first : first + size] for first in range(0, len(items), size)]
    done = _on_cluster(work, batches, scheduler) if scheduler else _on_cores(work, batches)
    return counted(chain.from_iterable(done), len(items), description)


def serial_map(
    work: Work[Item, Result], items: Sequence[Item], description: str, batch: int | None = None
) -> Iterator[Result]:
    """`parallel_map` for work that is already inside a worker: in this process, and silent."""
    return iter(work(items))


def _on_cores(work: Work[Item, Result], batches: list[Sequence[Item]]) -> Iterator[list[Result]]:
    """Run the batches in local worker processes, or in this one if they are few."""
    jobs = -1 if len(batches) >= _WORTH_STARTING else 1
    tasks = (delayed(_work_for)(os.getpid(), work, batch) for batch in batches)
    try:
        yield from Parallel(jobs, return_as="generator")(tasks)
    except BrokenExecutor as error:
        raise WorkerError(
            "a worker process was killed, perhaps for lack of memory: run again to resume"
        ) from error


def _work_for(parent: int, work: Work[Item, Result], batch: Sequence[Item]) -> list[Result]:
    if os.getppid() == parent:
        _end_with(parent)
    return work(batch)


@cache
def _end_with(parent: int) -> None:
    """Exit when the parent dies: an orphaned worker would hold its memory and pipes."""

    def watch() -> None:
        # On Windows an orphan keeps its parent's id. There alone, joblib gives a sentinel.
        process = multiprocessing.parent_process()
        if process and process.sentinel is not None:
            process.join()
        else:
            while os.getppid() == parent:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(
    work: Work[Item, Result], batches: list[Sequence[Item]], address: str
) -> Iterator[list[Result]]:
    """Run the batches on Dask, whose scheduler hands a dead worker's batches to the others."""
    with needs_extra("cluster"):
        from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkerError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError as error:
            raise WorkerError(f"the Dask scheduler at {address} has no workers") from error
        futures = (client.submit(work, batch, pure=False) for batch in batches)
        pending = deque(islice(futures, _IN_FLIGHT))
        try:
            while pending:
                yield pending.popleft().result()
                pending.extend(islice(futures, 1))
        except (KilledWorker, CancelledError) as error:
            raise WorkerError(f"the cluster at {address} failed: run again to resume") from error
