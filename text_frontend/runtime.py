"""Opening ONNX graphs, with onnxruntime's telemetry off unless the host has chosen otherwise.

Left on, it reports over the network, writes under the home folder, and complains where it cannot.
"""

import os
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import onnxruntime

__all__ = ["Session", "onnxruntime"]


class Session:
    """A small graph, ready to run on the processor.

    Attributes:
        inputs: The names of its inputs.
        metadata: What it says of itself.
    """

    def __init__(self, graph: bytes, threads: int = 1) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = threads
        options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # it would keep one for every length of sentence
        options.log_severity_level = 4
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
        self.inputs: list[str] = [port.name for port in session.get_inputs()]
        self.metadata: dict[str, str] = session.get_modelmeta().custom_metadata_map
        self._outputs = [port.name for port in session.get_outputs()]
        # The wrapper's checks, which concern other devices, take as long as a small graph.
        self._run = getattr(session, "_sess", session).run

    def run(self, inputs: Mapping[str, NDArray[Any] | None]) -> list[NDArray[Any]]:
        """All of its outputs, in order."""
        outputs: list[NDArray[Any]] = self._run(self._outputs, inputs, None)
        return outputs
