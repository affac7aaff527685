import subprocess
import sys

import psutil
import pytest

PARENT = """
import multiprocessing, os, sys, time
from tts_prosody_plugin.corpus import parallel

def work(batch):
    print(os.getpid(), flush=True)
    time.sleep(100)

def as_on_windows(parent):
    os.getppid = lambda: parent
    parallel._work_for(parent, work, [])

if __name__ == "__main__":
    if sys.argv[1] == "joblib":
        from joblib.externals.loky import get_reusable_executor
        get_reusable_executor(1).submit(parallel._work_for, os.getpid(), work, []).result()
    else:  # its worker has a sentinel, as joblib's has on Windows
        spawning = multiprocessing.get_context("spawn")
        spawning.Process(target=as_on_windows, args=[os.getpid()]).start()
"""


@pytest.mark.parametrize("worker", ["joblib", "windows"])
def test_a_worker_ends_with_its_parent(worker, tmp_path):
    (tmp_path / "parent.py").write_text(PARENT)
    command = [sys.executable, tmp_path / "parent.py", worker]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
        try:
            parent.communicate(timeout=20)  # the worker holds the pipe while it lives
        except subprocess.TimeoutExpired:
            orphan.kill()
            raise
