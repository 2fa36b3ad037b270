"""Sparse multinomial logistic regression on features.npy, by Gyrus's algorithm: its kernel form, and then the direct one."""
from typing import List, Tuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.special import logsumexp

from timing import best_of, report

Arrays = List[np.ndarray]
CLASSES, GAIN = 3, 1e-6
features = np.load("features.npy")
n = len(features)
onehot = np.eye(CLASSES)[np.arange(n) % CLASSES].T


def likelihood(logits: np.ndarray) -> Tuple[np.ndarray, float]:
    logs = logits - logsumexp(logits, axis=0)
    return np.maximum(np.exp(logs), 1e-100), float((logs * onehot).sum())


def cast(x: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Products over more than 200 features are in single precision."""
    return values.astype("f4" if len(x) > 200 else "f8", copy=False)


def state(xs: Arrays, ws: Arrays, vs: Arrays) -> Tuple[np.ndarray, float]:
    return np.array([cast(x, w) @ x for x, w in zip(xs, ws)], dtype=float), sum(float(w @ (w / v)) for w, v in zip(ws, vs))


def root(p: np.ndarray) -> np.ndarray:
    """L, as class x column x trial, with L L' = diag(p) - p p'."""
    out, tail = np.zeros((CLASSES, CLASSES - 1, n)), p[-1]
    for j in reversed(range(CLASSES - 1)):
        share = p[j] / (p[j] + tail)
        out[j, j], out[j + 1:, j] = np.sqrt(share * tail), -p[j + 1:] * np.sqrt(share / tail)
        tail = tail + p[j]
    return out


def kernel(xs: Arrays, ws: Arrays, vs: Arrays) -> Tuple[Arrays, Arrays]:
    def gram(c: int) -> np.ndarray:
        scaled = xs[c] * cast(xs[c], np.sqrt(vs[c]))[:, None]
        return scaled.T @ scaled  # one triangle, by syrk

    grams = np.array([gram(0)] * CLASSES if xs[0] is xs[1] else [gram(c) for c in range(CLASSES)], dtype=float)
    old, old_penalty = state(xs, ws, vs)
    logits, dual, keep, size = old, np.zeros_like(old), 1.0, (CLASSES - 1) * n
    p, objective = likelihood(logits)
    objective -= old_penalty / 2
    for _ in range(50):
        low = root(p)
        system = np.eye(size).reshape(CLASSES - 1, n, CLASSES - 1, n)
        for j in range(CLASSES - 1):
            for k in range(j, CLASSES - 1):
                system[j, :, k] += sum(low[c, j][:, None] * grams[c] * low[c, k] for c in range(k, CLASSES))
        factor = cho_factor(system.reshape(size, size), check_finite=False)
        target = onehot - p + p * (logits - (p * logits).sum(axis=0))
        solved = cho_solve(factor, (low * (grams @ target[..., None])[:, None, :, 0]).sum(axis=0).ravel(), check_finite=False)
        target, target_keep, before = target - (low * solved.reshape(-1, n)).sum(axis=1), 0.0, objective
        for _ in range(30):
            logits = (grams @ target[..., None])[..., 0]
            penalty = (target * logits).sum() + target_keep * (target_keep * old_penalty + 2 * (target * old).sum())
            logits += target_keep * old
            p, objective = likelihood(logits)
            objective -= penalty / 2
            if objective >= before - GAIN:
                break
            target, target_keep = (target + dual) / 2, (target_keep + keep) / 2
        dual, keep = target, target_keep
        if objective - before < GAIN:
            break
    inverse = cho_solve(factor, np.eye(size), check_finite=False).reshape(CLASSES - 1, n, CLASSES - 1, n)
    determined = []
    for c, x in enumerate(xs):
        columns = range(min(c + 1, CLASSES - 1))
        q = sum(low[c, j][:, None] * inverse[j, :, k] * low[c, k] for j in columns for k in columns)
        determined.append(vs[c] * np.einsum("ij,ij->i", x @ cast(x, q), x))
    return [keep * w + v * (x @ cast(x, a)) for x, w, v, a in zip(xs, ws, vs, dual)], determined


def direct(xs: Arrays, ws: Arrays, vs: Arrays) -> Tuple[Arrays, Arrays]:
    sizes = [len(w) for w in ws]
    x, w, v, owner, cuts = np.vstack(xs).astype(float), np.hstack(ws), np.hstack(vs), np.repeat(np.arange(CLASSES), sizes), np.cumsum(sizes)[:-1]
    mask = owner == np.arange(CLASSES)[:, None]

    def score(w: np.ndarray) -> Tuple[np.ndarray, float]:
        p, fit = likelihood((mask * w) @ x)
        return p, fit - float(w @ (w / v)) / 2

    p, objective = score(w)
    for _ in range(50):
        weighted = x * p[owner]
        curvature = (weighted @ x.T) * (owner == owner[:, None]) - weighted @ weighted.T
        factor = cho_factor(curvature + np.diag(1 / v), check_finite=False)
        step, before = cho_solve(factor, (x * (onehot - p)[owner]).sum(axis=1) - w / v, check_finite=False), objective
        for _ in range(30):
            p, objective = score(w + step)
            if objective >= before - GAIN:
                break
            step /= 2
        w = w + step
        if objective - before < GAIN:
            break
    return np.split(w, cuts), np.split(np.diag(cho_solve(factor, curvature, check_finite=False)), cuts)


def fit() -> None:
    x = features.T.astype(float, order="C")
    x = np.vstack([(x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True), np.ones(n)]).astype("f4")
    xs, ws, vs, kept = [x] * CLASSES, [np.zeros(len(x))] * CLASSES, [np.ones(len(x))] * CLASSES, [np.arange(len(x))] * CLASSES
    for _ in range(1000):
        ws, determined = (kernel if sum(map(len, ws)) > n * (CLASSES - 1) else direct)(xs, ws, vs)
        settled = True
        for c in range(CLASSES):
            variance = ws[c] ** 2 / determined[c]
            stays = (determined[c] > 0) & (variance > 1e-8)
            settled = settled and bool(stays.all() and (abs(variance / vs[c] - 1) < 1e-3).all())
            xs[c], ws[c], vs[c], kept[c] = xs[c] if stays.all() else xs[c][stays], ws[c][stays], variance[stays], kept[c][stays]
        if settled:
            break
    print(*np.setdiff1d(np.hstack(kept), [features.shape[1]]))


report(f"NumPy {np.__version__}", best_of(fit, 2))
