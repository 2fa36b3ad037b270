"""One training step, with Adam, of the network that the argument names, in the faster of PyTorch's layouts of images.

It starts from Gyrus's inputs and weights, and its first steps, without dropout, must give Gyrus's losses.
"""
import os
import sys
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from timing import best_of, report, require

torch.set_num_threads(int(os.environ["OMP_NUM_THREADS"]))
torch.set_flush_denormal(True)
Step = Callable[[], list[float]]


class Setup:
    """Hands out Gyrus's arrays in order, in PyTorch's shapes."""

    def __init__(self, layout: Any) -> None:
        self.arrays: Iterator[Tensor] = (torch.from_numpy(np.load(path)) for path in sorted(Path().glob("array-*.npy")))
        self.layout, self.modules = layout, nn.ModuleList()

    def images(self) -> Tensor:
        return next(self.arrays).permute(0, 3, 1, 2).clone(memory_format=self.layout)

    def load(self, model: nn.Module) -> nn.Module:
        for module in model.modules():
            for param in module.parameters(recurse=False):
                array = next(self.arrays)
                if array.dim() == 3:  # a depthwise kernel
                    array = array[:, :, None]
                param.data.copy_(array.permute(3, 2, 0, 1) if array.dim() == 4 else array.t().reshape(param.shape))
            if isinstance(module, nn.BatchNorm2d):
                next(self.arrays), next(self.arrays)  # the running statistics
        self.modules.append(model)
        return model.to(memory_format=self.layout)

    def rehearse(self, step: Step, count: int) -> np.ndarray:
        """The first losses, with dropout switched off meanwhile."""
        for module in self.modules.modules():
            module.training = not isinstance(module, nn.Dropout)
        losses: list[float] = []
        while len(losses) < count:
            losses += step()
        self.modules.train()
        return np.array(losses)


def learn(adam: torch.optim.Adam, *losses: Tensor) -> list[float]:
    adam.zero_grad(set_to_none=True)
    torch.stack(losses).sum().backward()
    adam.step()
    return [loss.item() for loss in losses]


def classifier(model: nn.Module, x: Tensor, classes: int, batch: int) -> Step:
    labels, adam = torch.arange(batch) % classes, torch.optim.Adam(model.parameters(), 1e-4)
    return lambda: learn(adam, F.cross_entropy(model(x), labels))


class Flatten(nn.Module):
    """In Gyrus's order, in which the maps run fastest."""

    def forward(self, x: Tensor) -> Tensor:
        return x.permute(0, 2, 3, 1).flatten(1)


class Recurrent(nn.Module):
    def __init__(self, inputs: int, units: int) -> None:
        super().__init__()
        self.gru, self.dropout = nn.GRU(inputs, units), nn.Dropout(0.1)

    def forward(self, x: Tensor) -> Tensor:
        return self.dropout(self.gru(x)[0]).unflatten(0, (-1, 5)).max(1).values


class BatchFirst(nn.Module):
    def forward(self, x: Tensor) -> Tensor:
        return x.transpose(0, 1).flatten(1)


def hgrn(setup: Setup) -> Step:
    x = setup.images()[:, 0].permute(2, 0, 1).contiguous()
    return classifier(setup.load(nn.Sequential(Recurrent(306, 100), Recurrent(100, 10), BatchFirst(), nn.Linear(100, 2))), x, 2, 100)


def cnn(setup: Setup) -> Step:
    x = setup.images()
    layers: list[nn.Module] = []
    for inputs, filters in (1, 16), (16, 32):
        layers += [nn.Conv2d(inputs, filters, 5, padding=2), nn.BatchNorm2d(filters), nn.ELU(), nn.MaxPool2d(2)]
    return classifier(setup.load(nn.Sequential(*layers, Flatten(), nn.Linear(32 * 17 * 7, 12))), x, 12, 64)


class Sinc(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.low, self.width = nn.Parameter(torch.empty(16, 1)), nn.Parameter(torch.empty(16, 1))

    def forward(self, x: Tensor) -> Tensor:
        low, k = self.low.abs() + 1 / 250, torch.arange(-32, 33)
        high = (low + self.width.abs() + 4 / 250).clamp(max=0.5)
        taps = (high * torch.sinc(2 * high * k) - low * torch.sinc(2 * low * k)) / (high - low)
        return F.conv2d(x, (taps * torch.hamming_window(65, periodic=False))[:, None, None], padding=(0, 32))


def sinc(setup: Setup) -> Step:
    x = setup.images()
    return classifier(setup.load(nn.Sequential(
        Sinc(), nn.BatchNorm2d(16), nn.Conv2d(16, 32, (128, 1), groups=16, bias=False), nn.BatchNorm2d(32), nn.ELU(),
        nn.AvgPool2d((1, 4)), nn.Dropout(), nn.Conv2d(32, 32, (1, 8), padding="same", groups=32, bias=False),
        nn.Conv2d(32, 32, 1, bias=False), nn.BatchNorm2d(32), nn.ELU(), nn.AvgPool2d((1, 3)), nn.Dropout(), Flatten(),
        *hidden(320, 512), *hidden(512, 2048), nn.Linear(2048, 40))), x, 40, 128)


def hidden(inputs: int, units: int) -> list[nn.Module]:
    return [nn.Linear(inputs, units), nn.ReLU(), nn.Dropout()]


class WeightedGaussian(nn.Module):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.mean, self.deviation = nn.Parameter(torch.empty(size, 1, 1)), nn.Parameter(torch.empty(size, 1, 1))

    def forward(self, x: Tensor) -> Tensor:
        return x * (self.mean + self.deviation * torch.randn_like(x))


def gan(setup: Setup) -> Step:
    conditions, images, labels = setup.images(), setup.images(), torch.arange(16)
    layers: list[nn.Module] = []
    for inputs, filters in (2048, 512), (512, 256), (256, 128), (128, 64):
        stride = 1 if inputs == 2048 else 2
        layers += [nn.ConvTranspose2d(inputs, filters, 4, stride, stride - 1), nn.BatchNorm2d(filters), nn.LeakyReLU(0.2, True)]
    generator = setup.load(nn.Sequential(WeightedGaussian(2048), *layers, nn.ConvTranspose2d(64, 3, 4, 2, 1), nn.Tanh()))
    layers, inputs = [], 3
    for filters, kernels in (64, [3, 3]), (128, [3, 3]), (256, [3, 3, 1]), (512, [3, 3, 1]):
        for kernel in kernels:
            layers += [nn.Conv2d(inputs, filters, kernel, padding=kernel // 2), nn.BatchNorm2d(filters), nn.LeakyReLU(0.2, True)]
            inputs = filters
        layers += [nn.MaxPool2d(2), nn.Dropout()]
    trunk, real = nn.Sequential(*layers, Flatten()), nn.Sequential(*hidden(8192, 1024), nn.Linear(1024, 1))
    kind = nn.Sequential(*hidden(8192, 1024), *hidden(1024, 1024), nn.Linear(1024, 40))
    discriminator = setup.load(nn.ModuleList([trunk, real, kind]))
    artist, critic = (torch.optim.Adam(network.parameters(), 1e-4) for network in (generator, discriminator))

    def as_real(batch: Tensor) -> list[Tensor]:
        features = trunk(batch)
        return [F.softplus(-real(features)).mean(), F.cross_entropy(kind(features), labels)]

    def step() -> list[float]:
        fakes = generator(conditions)
        discriminator.requires_grad_(True)
        truth, label = as_real(images)
        losses = learn(critic, truth + F.softplus(real(trunk(fakes.detach()))).mean(), label)
        discriminator.requires_grad_(False)
        return losses + learn(artist, *as_real(fakes))

    return step


def measure(layout: Any) -> tuple[float, str, float]:
    setup, ours = Setup(layout), np.load("ours.npy")
    step = globals()[sys.argv[1]](setup)
    error = abs(setup.rehearse(step, len(ours)) / ours - 1).max()
    return best_of(step, int(sys.argv[2])), str(layout).removeprefix("torch."), error


results = [measure(layout) for layout in [torch.contiguous_format] + [torch.channels_last] * (sys.argv[1] != "hgrn")]
seconds, layout, _ = min(results)
error = max(result[2] for result in results)
report(f"PyTorch {torch.__version__}, {layout}", seconds, require(error < 1e-3, f"the first losses within {error:.1g}"))
