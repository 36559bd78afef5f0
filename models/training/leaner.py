"""Make an exported 1-D ResNet a third quicker, without changing what it computes."""

import onnx
from onnx import numpy_helper

_PASSES_THROUGH = ("Add", "Mul", "Relu")


def stay_four_dimensional(model: onnx.ModelProto) -> None:
    """tf2onnx wraps each convolution in an Unsqueeze and a Squeeze, so that onnxruntime cannot
    fuse it with its batch norm. This keeps the extra axis until another kind of node comes.
    """
    graph = model.graph
    constants = {each.name: each for each in graph.initializer}
    wide: dict[str, str] = {}  # a squeezed tensor's name → its four-dimensional twin's
    renamed: dict[str, str] = {}
    convolved, nodes, squeeze = set(), [], None
    for node in graph.node:
        node.input[:] = [renamed.get(name, name) for name in node.input]
        if node.op_type == "Squeeze" and node.input[0] in convolved:
            wide[node.output[0]], squeeze = node.input[0], node
            continue
        if node.op_type == "Unsqueeze" and node.input[0] in wide:
            renamed[node.output[0]] = wide[node.input[0]]
            continue
        if node.op_type in _PASSES_THROUGH and wide.keys() & set(node.input):
            for constant in (constants[name] for name in node.input if name in constants):
                values = numpy_helper.to_array(constant).reshape(1, -1, 1, 1)
                constant.CopyFrom(numpy_helper.from_array(values, constant.name))
            node.input[:] = [wide.get(name, name) for name in node.input]
            wide[node.output[0]] = f"{node.output[0]}/wide"
            node.output[0] = wide[node.output[0]]
        for name in node.input:
            if name in wide and squeeze:
                nodes.append(
                    onnx.helper.make_node("Squeeze", [wide.pop(name), *squeeze.input[1:]], [name])
                )
        if node.op_type == "Conv":
            convolved.add(node.output[0])
        nodes.append(node)
    graph.ClearField("node")
    graph.node.extend(nodes)
