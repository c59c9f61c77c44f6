"""From a BERT's published weights to an ONNX graph of its lower layers, in 8-bit arithmetic."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spacy_nonlocal.utils.arrays import AnyArray, Floats

# Without VNNI, x86 sums two products of an activation (to 255) and a weight in 16 signed bits.
LARGEST_WEIGHT = 63
_EPSILON = 1e-12
_GELU_DIP = 0.17  # how far below zero GELU goes
_RUNTIME = "com.microsoft"  # the domain of ONNX Runtime's fused operators


def read_tensors(path: Path) -> dict[str, Floats]:
    """A safetensors file's float32 tensors, mapped and not read, under BERT's present names."""
    with path.open("rb") as stream:
        size = int.from_bytes(stream.read(8), "little")
        header = json.loads(stream.read(size))
    data, tensors = np.memmap(path, np.uint8, "r", 8 + size), {}
    for name, about in header.items():
        if about.get("dtype") == "F32":
            name = name.removeprefix("bert.").replace(".gamma", ".weight").replace(".beta", ".bias")
            tensors[name] = data[slice(*about["data_offsets"])].view("<f4").reshape(about["shape"])
    return tensors


def build_graph(tensors: Mapping[str, Floats], layers: Sequence[int], heads: int) -> bytes:
    """It takes one window's input vectors, (1, n_pieces, width), and gives the layers' mean."""
    graph = _Graph(tensors)
    state, outputs = graph.embed("pieces"), []
    for number in range(max(layers)):
        state = graph.layer(state, f"encoder.layer.{number}", heads)
        if number + 1 in layers:
            outputs.append(state)
    width = len(tensors["embeddings.LayerNorm.bias"])
    return graph.serialise(["pieces"], graph.node("Mean", *outputs), [1, "n", width])


def product_graph() -> bytes:
    """It multiplies two matrices."""
    graph, inputs = _Graph({}), ["rows", "weights"]
    return graph.serialise(inputs, graph.node("MatMul", *inputs), [None, None])


class _Graph:
    def __init__(self, tensors: Mapping[str, Floats]) -> None:
        import onnx

        self._onnx, self._tensors = onnx, tensors
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def constant(self, array: AnyArray) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(self._onnx.numpy_helper.from_array(np.asarray(array), name))
        return name

    def node(self, kind: str, *inputs: str, **attributes: Any) -> str:
        name = f"node{len(self._nodes)}"
        self._nodes.append(self._onnx.helper.make_node(kind, inputs, [name], **attributes))
        return name

    def embed(self, pieces: str) -> str:
        places = self._tensors["embeddings.position_embeddings.weight"]
        places = places + self._tensors["embeddings.token_type_embeddings.weight"][0]
        length = self.node("Shape", pieces, start=1, end=2)
        used = self.node("Slice", self.constant(places), self.constant(np.zeros(1, "i8")), length)
        return self._add_and_normalise(pieces, used, "embeddings.LayerNorm")

    def layer(self, state: str, name: str, heads: int) -> str:
        parts = [
            self._dense(state, f"{name}.attention.self.{p}") for p in ("query", "key", "value")
        ]
        attended = self.node("MultiHeadAttention", *parts, num_heads=heads, domain=_RUNTIME)
        change = self._dense(attended, f"{name}.attention.output.dense")
        state = self._add_and_normalise(state, change, f"{name}.attention.output.LayerNorm")
        inner = self.node("Gelu", self._dense(state, f"{name}.intermediate.dense"), domain=_RUNTIME)
        change = self._dense_by_row(inner, f"{name}.output.dense")
        return self._add_and_normalise(state, change, f"{name}.output.LayerNorm")

    def _add_and_normalise(self, state: str, change: str, name: str) -> str:
        scaling = (self.constant(self._tensors[f"{name}.{part}"]) for part in ("weight", "bias"))
        summed = self.node("Add", state, change)
        return self.node("LayerNormalization", summed, *scaling, epsilon=_EPSILON)

    def _product(self, rows: str, name: str, *bias: str) -> str:
        weights = self._tensors[f"{name}.weight"].T
        scales = (np.abs(weights).max(axis=0) / LARGEST_WEIGHT).clip(min=1e-12)
        whole = np.rint(weights / scales).astype(np.int8)
        inputs = rows, self.constant(whole), self.constant(scales), "", *bias
        return self.node("DynamicQuantizeMatMul", *inputs, domain=_RUNTIME)

    def _dense(self, rows: str, name: str) -> str:
        """The rows share one scale, which is why a run must hold only one window."""
        return self._product(rows, name, self.constant(self._tensors[f"{name}.bias"]))

    def _dense_by_row(self, rows: str, name: str) -> str:
        """After GELU a few pieces have huge values, which would leave the others no precision."""
        largest = self.node("ReduceMax", rows, axes=[-1])
        scales = self.node("Max", largest, self.constant(np.array(_GELU_DIP, np.float32)))
        product = self.node("Mul", self._product(self.node("Div", rows, scales), name), scales)
        return self.node("Add", product, self.constant(self._tensors[f"{name}.bias"]))

    def serialise(self, inputs: list[str], output: str, shape: list[int | str | None]) -> bytes:
        helper, kind = self._onnx.helper, self._onnx.TensorProto.FLOAT
        ends = (
            [helper.make_tensor_value_info(name, kind, shape) for name in names]
            for names in (inputs, [output])
        )
        graph = helper.make_graph(self._nodes, "encoder", *ends, self._constants)
        sets = [helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME, 1)]
        return helper.make_model(graph, opset_imports=sets, ir_version=8).SerializeToString()
