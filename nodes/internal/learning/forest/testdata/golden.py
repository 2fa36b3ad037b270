"""Writes golden.json from scikit-learn. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier

random = np.random.default_rng(0)
labels = np.arange(120) % 3
x = random.normal(size=(135, 5))
x[:120, :2] += labels[:, None] * [1, -0.7]
x = np.round(x * 256) / 256
weights = np.round(random.uniform(0.5, 2, 120), 3)  # they also keep splits from tying
tree = DecisionTreeClassifier(max_depth=3, min_samples_leaf=6, random_state=0).fit(x[:120], labels, weights)
forest = RandomForestClassifier(20000, random_state=0).fit(x[:120], labels)
Path(__file__).with_name("golden.json").write_text(json.dumps(dict(
    Rows=x.tolist(), Labels=labels.tolist(), Weights=weights.tolist(),
    Tree=tree.predict_proba(x[120:]).ravel().tolist(), Forest=forest.predict_proba(x[120:]).round(5).ravel().tolist())) + "\n")
