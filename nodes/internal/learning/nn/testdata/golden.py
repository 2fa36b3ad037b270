"""Writes layers.json and training.json from PyTorch, in double precision."""
import json
from typing import Any, Iterable

import torch
from torch import Tensor
from torch.nn import functional as F
from torch.optim.swa_utils import AveragedModel

from layers import Layer, Network, pattern


def layer(kind: str, **settings: Any) -> Layer:
    return {"type": kind, **settings}


def listed(tensors: Iterable[Any]) -> list[list[float]]:
    return [[float(f"{value:.6g}") for value in tensor.flatten().tolist()] for tensor in tensors]


NORM = layer("batch_norm", momentum=0.1, epsilon=1e-3)
ELU, LEAKY = layer("activation", activation="elu"), layer("activation", activation="leaky_relu", slope=0.2)
SINC = layer("sinc_conv", units=4, kernel=[1, 9], same=True, low=1, high=40, width=4, rate=250)
SPATIAL = layer("depthwise_conv", kernel=[0, 1], multiplier=2, same=True)
CASES = {
    "dense": ([2, 3, 2], [layer("flatten"), layer("dense", units=17, bias=True, activation="tanh")]),
    "conv": ([4, 5, 2], [layer("conv", units=3, kernel=[3, 4], same=True, bias=True, activation="relu")]),
    "strided conv": ([5, 6, 2], [layer("conv", units=9, kernel=[3, 3], stride=[2, 2], same=True)]),
    "valid conv": ([4, 7, 1], [layer("conv", units=2, kernel=[2, 3], stride=[1, 2], activation="sigmoid")]),
    "depthwise_conv": ([3, 4, 3], [layer("depthwise_conv", kernel=[3, 2], multiplier=3, same=True, bias=True)]),
    "separable_conv": ([1, 7, 8], [layer("separable_conv", units=3, kernel=[1, 4], multiplier=1, same=True, bias=True)]),
    "transposed_conv": ([1, 1, 4], [
        layer("transposed_conv", units=3, kernel=[2, 2], stride=[1, 1], bias=True),
        layer("transposed_conv", units=2, kernel=[4, 4], stride=[2, 2], same=True, bias=True, activation="tanh")]),
    "sinc_conv": ([2, 11, 1], [SINC]),
    "batch_norm": ([2, 3, 5], [NORM, ELU, NORM, LEAKY, NORM]),
    "max_pool": ([3, 5, 9], [layer("max_pool", kernel=[2, 2])]),
    "overlapping pools": ([4, 7, 2], [
        layer("max_pool", kernel=[2, 3], stride=[1, 2]), layer("average_pool", kernel=[2, 2], stride=[1, 1])]),
    "average_pool": ([1, 9, 3], [layer("average_pool", kernel=[1, 4])]),
    "gru": ([3, 6, 1], [layer("gru", units=5), layer("gru", units=2)]),
    "pytorch gru": ([2, 5, 2], [layer("gru", units=5, pytorch=True)]),
    "channel_attention": ([1, 5, 8], [layer("channel_attention", reduction=2)]),
    "weighted_gaussian": ([1, 1, 10], [layer("weighted_gaussian")]),
    "sinc stem": ([3, 21, 1], [SINC, NORM, SPATIAL, layer("average_pool", kernel=[1, 4])]),
    "conv stem": ([4, 12, 1], [layer("conv", units=2, kernel=[1, 6], same=True), NORM, SPATIAL, ELU]),
    "valid stem": ([2, 20, 1], [layer("conv", units=2, kernel=[1, 5]), NORM, {**SPATIAL, "bias": True}]),
}


def passes(shape: list[int], layers: list[Layer]) -> dict[str, Any]:
    """Outputs and gradients of a batch of three, first as in prediction and then as in training."""
    network, result = Network(layers), {}
    for mode in ("predicting", "training"):
        network.training = mode == "training"
        x = (pattern(50, 3, *shape) + 0.25).requires_grad_()
        y = network(x)
        wanted = [x] + (network.learned() if network.training else [])
        result[mode] = listed([y, *torch.autograd.grad((y * pattern(51, *y.shape)).sum(), wanted)])
    tracked = listed(p for p in network.params if not p.requires_grad)
    return {"input": shape, "layers": layers, "tracked": tracked, **result}


def adam_steps() -> dict[str, Any]:
    """Twenty steps with decay, norm constraints, class weights, a second head and matched features."""
    shape, layers = [3, 16, 1], [
        SINC, NORM, {**SPATIAL, "max_norm": 0.5}, layer("channel_attention", reduction=4), ELU,
        layer("average_pool", kernel=[1, 4]), layer("gru", units=3),
        layer("dense", units=5, activation="tanh", bias=True, name="feature"),
        layer("head", name="side", layers=[layer("dense", units=2, bias=True)]), layer("dense", units=3, bias=True, max_norm=0.25)]
    network, x, targets, index = Network(layers), pattern(50, 12, *shape), pattern(52, 12, 5), torch.arange(12)
    network.training = False
    network(x)  # makes the parameters, and leaves the running statistics alone
    network.training = True
    adam, losses = torch.optim.Adam(network.learned(), lr=0.01), []
    for step in range(20):
        batch = index[:7] if step % 2 == 0 else index[7:]
        loss = F.cross_entropy(network(x[batch]), batch % 3, torch.tensor([1, 2, 0.5], dtype=torch.float64))
        loss = loss + 0.3 * F.cross_entropy(network.named["side"], batch % 2)
        loss = loss + 2 * F.mse_loss(network.named["feature"][batch % 4 != 0], targets[batch][batch % 4 != 0])
        adam.param_groups[0]["lr"] = 0.01 / (1 + 0.05 * step)
        adam.zero_grad()
        loss.backward()
        adam.step()
        network.constrain()
        losses.append(loss.item())
    return {"input": shape, "layers": layers, "losses": losses, "params": listed(network.params)}


def contest(remedies: bool) -> dict[str, Any]:
    """The losses of three steps of a GAN, the gradients of the first, and the images at the end."""
    artist = Network([
        layer("weighted_gaussian"), layer("transposed_conv", units=3, kernel=[2, 2], stride=[1, 1]), {**NORM}, LEAKY,
        layer("transposed_conv", units=3, kernel=[4, 4], stride=[2, 2], same=True, bias=True, activation="tanh")])
    critic = Network([
        layer("conv", units=3, kernel=[3, 3], same=True, spectral=remedies), layer("flatten") if remedies else NORM, LEAKY,
        *([] if remedies else [layer("max_pool", kernel=[2, 2]), layer("flatten")]),
        layer("head", name="real", layers=[
            layer("dense", units=4, bias=True, activation="elu", spectral=remedies),
            layer("dense", units=3 if remedies else 1, bias=True)]),
        *([] if remedies else [layer("head", name="class", layers=[layer("dense", units=3, bias=True)])])])
    conditions, images, labels = pattern(50, 5, 1, 1, 6), pattern(51, 5, 4, 4, 3), torch.arange(5) % 3
    artist.training = critic.training = False
    critic(artist(conditions).reshape(images.shape))  # makes the parameters
    artist.training = critic.training = True
    adams = {n: torch.optim.Adam(n.learned(), lr=0.01, betas=(0.5, 0.999)) for n in (critic, artist)}
    losses: list[float] = []
    gradients: list[list[float]] = []

    def judge(batch: Tensor, truth: float) -> list[Tensor]:
        critic.iterating = truth == 1  # once for each update
        critic(batch)
        real = critic.named["real"].gather(1, labels[:, None] * remedies)
        return [F.binary_cross_entropy_with_logits(real, torch.full_like(real, truth)),
                torch.zeros(()) if remedies else F.cross_entropy(critic.named["class"], labels)]

    def learn(network: Network, terms: list[Tensor]) -> None:
        adams[network].zero_grad()
        (terms[0] + terms[1]).backward()
        losses.extend(term.item() for term in terms)
        gradients.extend(listed(p.grad for p in network.learned()))
        adams[network].step()

    weights = torch.nn.ParameterList(artist.learned())
    averaged = AveragedModel(weights, avg_fn=lambda mean, new, count: mean.lerp(new, max(0.4, 1 / (int(count) + 1))))
    for _ in range(3):
        terms, fakes = judge(images, 1), artist(conditions).reshape(images.shape)
        terms[0] = terms[0] + judge(fakes.detach(), 0)[0]
        learn(critic, terms)
        learn(artist, judge(fakes, 1))
        averaged.update_parameters(weights)
    if remedies:
        for param, mean in zip(artist.learned(), averaged.parameters()):
            param.data = mean.data
        artist.layers[2]["momentum"] = 1
        artist(conditions)
        artist.layers[2] = NORM
    artist.training = False
    first = gradients[:len(gradients) // 3]
    return {"generator": artist.layers, "discriminator": critic.layers, "losses": losses, "gradients": first,
            "images": listed([artist(conditions)])[0]}


def save(path: str, content: dict[str, Any]) -> None:
    with open(path, "w") as file:
        json.dump(content, file, separators=(",", ":"))


save("layers.json", {name: passes(*case) for name, case in CASES.items()})
save("training.json", {"adam": adam_steps(), "contest": contest(False), "remedies": contest(True)})
