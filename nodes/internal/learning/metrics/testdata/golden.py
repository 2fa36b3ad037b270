"""Writes golden.json from scikit-learn and SciPy. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from scipy import stats
from sklearn import metrics

random = np.random.default_rng(0)
cases = []
for classes in (2, 3):
    labels = random.integers(classes, size=30)
    votes = random.multinomial(7, np.ones(classes) / classes, size=30) + np.eye(classes)[labels]
    probabilities = votes / 8  # with ties
    predicted = probabilities.argmax(axis=1)
    auc = metrics.roc_auc_score(labels, probabilities[:, 1] if classes == 2 else probabilities, multi_class="ovr")
    chance = np.bincount(labels).max() / 30
    p_value = stats.binomtest(int((labels == predicted).sum()), 30, chance, alternative="greater").pvalue
    want = [metrics.balanced_accuracy_score(labels, predicted), metrics.cohen_kappa_score(labels, predicted), auc, p_value]
    cases.append(dict(Labels=labels.tolist(), Probabilities=probabilities.tolist(), Want=want))
Path(__file__).with_name("golden.json").write_text(json.dumps(cases) + "\n")
