"""Runs Gyrus's description of a network in PyTorch, on weights that both can compute."""
import math
from types import SimpleNamespace
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional as F
from torch.nn.utils.spectral_norm import SpectralNorm

Layer = dict[str, Any]


def pattern(salt: int, *shape: int) -> Tensor:
    """Values from -1 to 1, as in golden_test.go."""
    i = torch.arange(math.prod(shape), dtype=torch.int64) + 13 * salt
    return ((i * i * 7919 + i * 104729 + salt * 31337) % 10007 / 5003.5 - 1).float().double().reshape(shape)


def activate(x: Tensor, name: str, slope: float = 0) -> Tensor:
    if name == "leaky_relu":
        return F.leaky_relu(x, slope)
    return x if name == "linear" else getattr(F if name == "elu" else torch, name)(x)


def pair(layer: Layer, key: str, x: Tensor) -> list[int]:
    return [size or length for size, length in zip(layer.get(key, [1, 1]), x.shape[2:])]


def pad(layer: Layer, x: Tensor) -> Tensor:
    zeros = []
    for kernel, stride, length in zip(layer["kernel"], pair(layer, "stride", x), x.shape[2:]):
        total = max(0, (-(-length // stride) - 1) * stride + kernel - length) if layer.get("same") and kernel else 0
        zeros.append([total // 2, total - total // 2])
    return F.pad(x, zeros[1] + zeros[0])


def flat(x: Tensor) -> Tensor:
    return x.permute(0, 2, 3, 1).flatten(1)


class Network:
    """Images are PyTorch's N x C x H x W; parameters keep Gyrus's layout and order."""

    def __init__(self, layers: list[Layer]) -> None:
        self.layers, self.training = layers, True
        self.params: list[Tensor] = []
        self.bounded: dict[int, float] = {}
        self.left: dict[int, Tensor] = {}
        self.named: dict[str, Tensor] = {}
        self.next, self.iterating = 0, False

    def __call__(self, x: Tensor) -> Tensor:
        self.next = 0
        return flat(self.chain(self.layers, x.permute(0, 3, 1, 2)))

    def learned(self) -> list[Tensor]:
        return [p for p in self.params if p.requires_grad]

    def param(self, *shape: int, scale: float = 0.5, offset: float = 0, learned: bool = True) -> Tensor:
        if self.next == len(self.params):
            self.params.append((offset + scale * pattern(self.next + 1, *shape)).float().double().requires_grad_(learned))
        self.next += 1
        return self.params[self.next - 1]

    def weight(self, layer: Layer, *shape: int) -> Tensor:
        if "max_norm" in layer:
            self.bounded[self.next] = layer["max_norm"]
        weight = self.param(*shape)
        if not layer.get("spectral"):
            return weight
        matrix = weight.reshape(-1, shape[-1]).T
        u = self.param(shape[-1], learned=False)
        v = self.left.setdefault(self.next, matrix.new_ones(matrix.shape[1]))
        holder: Any = SimpleNamespace(weight_orig=matrix, weight_u=u, weight_v=v)
        return SpectralNorm().compute_weight(holder, self.iterating).T.reshape(shape)

    def constrain(self) -> None:
        for index, most in self.bounded.items():
            p = self.params[index]
            p.data = torch.renorm(p.data, 2, p.dim() - 1, most)

    def chain(self, layers: list[Layer], x: Tensor) -> Tensor:
        for layer in layers:
            if layer["type"] == "head":
                self.named[layer["name"]] = flat(self.chain(layer["layers"], x))
                continue
            x = getattr(self, layer["type"])(layer, x)
            if layer.get("bias"):
                x = x + self.param(x.shape[1])[:, None, None]
            x = activate(x, layer.get("activation", "linear"), layer.get("slope", 0))
            self.named[layer.get("name", "")] = flat(x)
        return x

    def activation(self, layer: Layer, x: Tensor) -> Tensor:
        return x

    def flatten(self, layer: Layer, x: Tensor) -> Tensor:
        return flat(x)[:, :, None, None]

    def dense(self, layer: Layer, x: Tensor) -> Tensor:
        return F.linear(flat(x), self.weight(layer, x[0].numel(), layer["units"]).T)[:, :, None, None]

    def conv(self, layer: Layer, x: Tensor) -> Tensor:
        weight = self.weight(layer, *pair(layer, "kernel", x), x.shape[1], layer["units"])
        return F.conv2d(pad(layer, x), weight.permute(3, 2, 0, 1), stride=pair(layer, "stride", x))

    def depthwise_conv(self, layer: Layer, x: Tensor) -> Tensor:
        weight = self.weight(layer, *pair(layer, "kernel", x), x.shape[1] * layer["multiplier"])
        return F.conv2d(pad(layer, x), weight.permute(2, 0, 1)[:, None], groups=x.shape[1])

    def separable_conv(self, layer: Layer, x: Tensor) -> Tensor:
        x = self.depthwise_conv(layer, x)
        return F.conv2d(x, self.param(x.shape[1], layer["units"]).T[:, :, None, None])

    def transposed_conv(self, layer: Layer, x: Tensor) -> Tensor:
        weight = self.param(*layer["kernel"], layer["units"], x.shape[1])
        padding = [(k - s) // 2 if layer.get("same") else 0 for k, s in zip(layer["kernel"], layer["stride"])]
        return F.conv_transpose2d(x, weight.permute(3, 2, 0, 1), stride=layer["stride"], padding=padding)

    def sinc_conv(self, layer: Layer, x: Tensor) -> Tensor:
        a, b = self.param(layer["units"], scale=0.2), self.param(layer["units"], scale=0.4)
        low = a.abs()[:, None] + layer["low"] / layer["rate"]
        high = (low + b.abs()[:, None] + layer["width"] / layer["rate"]).clamp(max=0.5)
        taps = layer["kernel"][1]
        k = torch.arange(taps) - taps // 2
        band = 2 * high * torch.sinc(2 * high * k) - 2 * low * torch.sinc(2 * low * k)
        band = band / band.max(1, keepdim=True).values * torch.hamming_window(taps, periodic=False, dtype=torch.float64)
        return F.conv2d(x, band[:, None, None], padding=(0, taps // 2))

    def batch_norm(self, layer: Layer, x: Tensor) -> Tensor:
        scale, shift = self.param(x.shape[1], offset=1), self.param(x.shape[1])
        mean, variance = self.param(x.shape[1], learned=False), self.param(x.shape[1], offset=1, learned=False)
        return F.batch_norm(x, mean, variance, scale, shift, self.training, layer["momentum"], layer["epsilon"])

    def max_pool(self, layer: Layer, x: Tensor) -> Tensor:
        return F.max_pool2d(x, pair(layer, "kernel", x), layer.get("stride"))

    def average_pool(self, layer: Layer, x: Tensor) -> Tensor:
        return F.avg_pool2d(x, pair(layer, "kernel", x), layer.get("stride"))

    def gru(self, layer: Layer, x: Tensor) -> Tensor:
        steps, n = x.permute(3, 0, 2, 1).flatten(2), layer["units"]
        w, u, b = self.param(steps.shape[2], 3 * n), self.param(n, 3 * n), self.param(3 * n)
        if layer.get("pytorch"):
            weights = [w.T, u.T, b, self.param(3 * n)]  # torch.gru is what nn.GRU calls
            state = steps.new_zeros(1, len(x), n)
            states = torch.gru(steps, state, weights, True, 1, 0.0, False, False, False)[0]
        else:
            history = [steps.new_zeros(len(x), n)]
            for step in steps:
                h, drive = history[-1], step @ w + b
                r, z = torch.sigmoid(drive[:, :2 * n] + h @ u[:, :2 * n]).chunk(2, 1)
                history.append((1 - z) * h + z * torch.tanh(drive[:, 2 * n:] + (r * h) @ u[:, 2 * n:]))
            states = torch.stack(history[1:])
        return states.permute(1, 2, 0)[:, :, None]

    def channel_attention(self, layer: Layer, x: Tensor) -> Tensor:
        maps, hidden = x.shape[1], x.shape[1] // layer["reduction"]
        w1, b1, w2, b2 = self.param(maps, hidden), self.param(hidden), self.param(hidden, maps), self.param(maps)
        peak, mean = (torch.relu(pooled @ w1 + b1) @ w2 + b2 for pooled in (x.amax((2, 3)), x.mean((2, 3))))
        return x * (1 + torch.sigmoid(peak + mean))[:, :, None, None]

    def weighted_gaussian(self, layer: Layer, x: Tensor) -> Tensor:
        mean, deviation = self.param(x.shape[1]), self.param(x.shape[1])
        return x * (mean + deviation * pattern(99, x.shape[1]) * self.training)[:, None, None]
