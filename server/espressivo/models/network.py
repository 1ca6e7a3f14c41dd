"""Runs an ONNX file. Whatever goes wrong with it, the error names the file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from espressivo.errors import EspressivoError


class Network:
    """An onnxruntime session on the calling thread alone: the machine is shared with a DAW."""

    def __init__(self, file: Path, data: bytes) -> None:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # nothing is to leave the computer
        import onnxruntime  # slow to import, and the baselines do without it

        onnxruntime.disable_telemetry_events()  # for builds that do not read the variable
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # it keeps a plan for every shape of input
        options.log_severity_level = 4  # its errors are raised as well
        self.file = file
        try:
            self._session = onnxruntime.InferenceSession(
                data, options, ["CPUExecutionProvider"], enable_fallback=False
            )
        except Exception as error:  # onnxruntime's errors share no other base class
            raise EspressivoError(f"cannot load {file}: {error}") from None

    def get_inputs(self) -> list[Any]:
        return self._session.get_inputs()

    def get_outputs(self) -> list[Any]:
        return self._session.get_outputs()

    def run(self, names: list[str] | None, inputs: Mapping[str, np.ndarray]) -> list[Any]:
        """The outputs of these names, or all of them. Every value is finite."""
        try:
            outputs = self._session.run(names, inputs)
        except Exception as error:
            raise EspressivoError(f"cannot run {self.file}: {error}") from None
        if not all(np.isfinite(output).all() for output in outputs):
            raise EspressivoError(f"{self.file} gave values that are not numbers. Is it damaged?")
        return outputs
