"""Writes resnet.json: torchvision's names and shapes, and its features with weights that the Go test can draw too."""
import json
import math
from typing import Any

import numpy as np
import torch
import torchvision


def uniform(seed: int, count: int) -> Any:
    """SplitMix64, scaled to -1..1."""
    z = (np.arange(1, count + 1, dtype=np.uint64) + np.uint64(seed << 32)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (z >> np.uint64(40)).astype(np.float64) / 2**23 - 1


def drawn(seed: int, name: str, shape: list[int]) -> Any:
    values = uniform(seed, math.prod(shape)).reshape(shape)
    if len(shape) > 1:
        return values * math.sqrt(3 / math.prod(shape[1:]))
    return 1 + values / 2 if name.endswith(("weight", "running_var")) else values / 4


def case(depth: int) -> dict[str, Any]:
    model = getattr(torchvision.models, f"resnet{depth}")().eval()
    shapes = {name: list(tensor.shape) for name, tensor in model.state_dict().items() if tensor.dim() > 0}
    weights = {name: torch.tensor(drawn(i + 1, name, shape)) for i, (name, shape) in enumerate(shapes.items())}
    model.load_state_dict(weights, strict=False)
    model.fc = torch.nn.Identity()
    image = torch.tensor((uniform(0, 72 * 72 * 3).reshape(1, 72, 72, 3) + 1) / 2).permute(0, 3, 1, 2)
    with torch.no_grad():
        features = model.double()(torchvision.transforms.Normalize([0.485, 0.456, 0.406], [0.229, 0.224, 0.225])(image))
    return {"names": list(shapes), "shapes": list(shapes.values()), "features": [float(f"{x:.6g}") for x in features[0]]}


with open("resnet.json", "w") as file:
    json.dump({depth: case(depth) for depth in (18, 101)}, file, separators=(",", ":"))
