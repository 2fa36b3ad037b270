"""Writes golden.json from scikit-learn. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression

random = np.random.default_rng(0)
cases = []
for rows, features, classes in [(41, 5, 2), (40, 4, 3), (14, 25, 2)]:
    labels = np.arange(rows) % classes
    labels[:3] = 0
    x = random.normal(size=(rows + 5, features)) * np.linspace(0.5, 2, features) + random.normal(size=(rows + 5, 1)) + 1
    x[:rows, :2] += labels[:, None]
    x = np.round(x * 16) / 16
    models = {f"lda {amount}": LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto" if amount < 0 else amount)
              if amount else LinearDiscriminantAnalysis() for amount in (0, 0.3, -1)}
    for ratio in (0, 0.5, 1):
        models[f"logistic {ratio}"] = LogisticRegression(penalty="elasticnet", l1_ratio=ratio, C=0.7, solver="saga",
                                                         tol=1e-11, max_iter=500000, random_state=0)
    want = {name: model.fit(x[:rows], labels).predict_proba(x[rows:]).round(9).ravel().tolist() for name, model in models.items()}
    cases.append(dict(Rows=x.tolist(), Labels=labels.tolist(), Classes=classes, Want=want))
Path(__file__).with_name("golden.json").write_text(json.dumps(cases) + "\n")
