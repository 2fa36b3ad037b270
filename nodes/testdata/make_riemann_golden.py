"""Writes riemann_golden.json from SciPy and scikit-learn. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from scipy import linalg
from sklearn.covariance import oas
from sklearn.linear_model import LogisticRegression

random = np.random.default_rng(0)
labels, subjects = np.arange(16) % 2, np.arange(16) // 8
x = random.normal(size=(3, 3)) @ random.normal(size=(16, 3, 12)) + 0.5
x[labels == 1, 0] += 2 * np.sin(np.arange(12))
x = np.round(x * 64) / 64


def tangent(covariances: np.ndarray, reference: np.ndarray) -> np.ndarray:
    mean = reference.mean(axis=0)
    for _ in range(100):
        root = linalg.sqrtm(mean)
        whitener = linalg.inv(root)
        mean = root @ linalg.expm(0.7 * np.mean([linalg.logm(whitener @ c @ whitener) for c in reference], axis=0)) @ root
    rows, columns = np.triu_indices(len(mean))
    return np.array([linalg.logm(whitener @ c @ whitener)[rows, columns] for c in covariances]) * np.where(rows == columns, 1, np.sqrt(2))


shrunk = np.array([oas(trial.T)[0] for trial in x])
per_subject = []
for subject in (0, 1):
    own = subjects == subject
    responses = [x[own & (labels == k)].mean(axis=0) for k in (0, 1)]
    filters = [linalg.eigh(np.cov(response), np.cov(np.hstack(x[own]), bias=True))[1][:, -1] for response in responses]
    prototypes = [w @ response for w, response in zip(filters, responses)]
    stacked = np.array([np.cov(np.vstack([prototypes, filters @ trial]), bias=True) for trial in x])
    per_subject.append(tangent(stacked, stacked[own]))

# One logistic regression for each channel and each time, and one on their probabilities.
views = [x[:, i] for i in range(3)] + [x[:, :, i] for i in range(12)]
first = np.column_stack([LogisticRegression(tol=1e-10, max_iter=9999).fit(view, labels).predict_proba(view)[:, 1] for view in views])
stack = LogisticRegression(tol=1e-10, max_iter=9999).fit(first, labels).predict_proba(first)

Path(__file__).with_name("riemann_golden.json").write_text(json.dumps(dict(
    Trials=x.reshape(16, -1).tolist(), Tangent=tangent(shrunk, shrunk).round(7).ravel().tolist(),
    Xdawn=abs(np.hstack(per_subject)).round(7).ravel().tolist(), Stack=stack.round(7).ravel().tolist())) + "\n")
