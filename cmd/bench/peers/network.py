"""One training step, with Adam, of the network that the argument names."""
import os
import sys
from typing import Callable

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from timing import best_of, report

torch.set_num_threads(int(os.environ["OMP_NUM_THREADS"]))
torch.set_flush_denormal(True)
Step = Callable[[], None]


def learn(adam: torch.optim.Adam, loss: Tensor) -> None:
    adam.zero_grad(set_to_none=True)
    loss.backward()
    adam.step()


def classifier(model: nn.Module, shape: list[int], classes: int) -> Step:
    x, labels, adam = torch.randn(shape), torch.arange(shape[0]) % classes, torch.optim.Adam(model.parameters())
    return lambda: learn(adam, F.cross_entropy(model(x), labels))


class Recurrent(nn.Module):
    def __init__(self, inputs: int, units: int) -> None:
        super().__init__()
        self.gru = nn.GRU(inputs, units)

    def forward(self, x: Tensor) -> Tensor:
        return F.dropout(self.gru(x)[0], 0.1).unflatten(0, (-1, 5)).max(1).values


class BatchFirst(nn.Module):
    def forward(self, x: Tensor) -> Tensor:
        return x.transpose(0, 1).flatten(1)


def hgrn() -> Step:
    model = nn.Sequential(Recurrent(306, 100), Recurrent(100, 10), BatchFirst(), nn.Linear(100, 2))
    x, labels, adam = torch.randn(250, 100, 306), torch.arange(100) % 2, torch.optim.Adam(model.parameters())
    return lambda: learn(adam, F.cross_entropy(model(x), labels))


def cnn() -> Step:
    layers: list[nn.Module] = []
    for inputs, filters in (1, 16), (16, 32):
        layers += [nn.Conv2d(inputs, filters, 5, padding=2), nn.BatchNorm2d(filters), nn.ELU(), nn.MaxPool2d(2)]
    return classifier(nn.Sequential(*layers, nn.Flatten(), nn.Linear(32 * 17 * 7, 12)), [64, 1, 68, 30], 12)


class Sinc(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.low, self.width = nn.Parameter(torch.rand(16, 1) * 39 / 250), nn.Parameter(torch.full((16, 1), 1 / 250))

    def forward(self, x: Tensor) -> Tensor:
        low, k = self.low.abs() + 1 / 250, torch.arange(-32, 33)
        high = (low + self.width.abs() + 4 / 250).clamp(max=0.5)
        taps = (high * torch.sinc(2 * high * k) - low * torch.sinc(2 * low * k)) / (high - low)
        return F.conv2d(x, (taps * torch.hamming_window(65, periodic=False))[:, None, None], padding=(0, 32))


def sinc() -> Step:
    return classifier(nn.Sequential(
        Sinc(), nn.BatchNorm2d(16), nn.Conv2d(16, 32, (128, 1), groups=16, bias=False), nn.BatchNorm2d(32), nn.ELU(),
        nn.AvgPool2d((1, 4)), nn.Dropout(), nn.Conv2d(32, 32, (1, 8), padding="same", groups=32, bias=False),
        nn.Conv2d(32, 32, 1, bias=False), nn.BatchNorm2d(32), nn.ELU(), nn.AvgPool2d((1, 3)), nn.Dropout(), nn.Flatten(),
        *hidden(320, 512), *hidden(512, 2048), nn.Linear(2048, 40)), [128, 1, 128, 125], 40)


def hidden(inputs: int, units: int) -> list[nn.Module]:
    return [nn.Linear(inputs, units), nn.ReLU(), nn.Dropout()]


def gan() -> Step:
    layers: list[nn.Module] = []
    for inputs, filters in (2048, 512), (512, 256), (256, 128), (128, 64):
        stride = 1 if inputs == 2048 else 2
        layers += [nn.ConvTranspose2d(inputs, filters, 4, stride, stride - 1), nn.BatchNorm2d(filters), nn.LeakyReLU(0.2, True)]
    generator = nn.Sequential(*layers, nn.ConvTranspose2d(64, 3, 4, 2, 1), nn.Tanh())
    layers, inputs = [], 3
    for filters, kernels in (64, [3, 3]), (128, [3, 3]), (256, [3, 3, 1]), (512, [3, 3, 1]):
        for kernel in kernels:
            layers += [nn.Conv2d(inputs, filters, kernel, padding=kernel // 2), nn.BatchNorm2d(filters), nn.LeakyReLU(0.2, True)]
            inputs = filters
        layers += [nn.MaxPool2d(2), nn.Dropout()]
    trunk, real = nn.Sequential(*layers, nn.Flatten()), nn.Sequential(*hidden(8192, 1024), nn.Linear(1024, 1))
    kind = nn.Sequential(*hidden(8192, 1024), *hidden(1024, 1024), nn.Linear(1024, 40))
    discriminator = nn.ModuleList([trunk, real, kind])
    mean, deviation = nn.Parameter(torch.rand(2048, 1, 1)), nn.Parameter(torch.rand(2048, 1, 1))
    artist, critic = (torch.optim.Adam(p, 1e-4, (0.5, 0.999))
                      for p in ([mean, deviation, *generator.parameters()], discriminator.parameters()))
    conditions, images, labels = torch.randn(16, 2048, 1, 1), torch.randn(16, 3, 64, 64), torch.arange(16)

    def as_real(batch: Tensor) -> Tensor:
        features = trunk(batch)
        return F.softplus(-real(features)).mean() + F.cross_entropy(kind(features), labels)

    def step() -> None:
        fakes = generator(conditions * (mean + deviation * torch.randn_like(conditions)))
        discriminator.requires_grad_(True)
        learn(critic, as_real(images) + F.softplus(real(trunk(fakes.detach()))).mean())
        discriminator.requires_grad_(False)
        learn(artist, as_real(fakes))

    return step


report(f"PyTorch {torch.__version__}", best_of(globals()[sys.argv[1]](), int(sys.argv[2])))
