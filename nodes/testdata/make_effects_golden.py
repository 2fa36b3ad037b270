"""Writes effects_golden.json from statsmodels. Run it with Debian's python3."""
import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm

OPTIONS = dict(a=["a0", "a1", "a2"], b=["b0", "b1"], c=["c0", "c1", "c2", "c3"])
random = np.random.default_rng(0)
grid = pd.DataFrame(list(itertools.product(*OPTIONS.values())), columns=list(OPTIONS))
full = pd.concat([grid.assign(subject=f"s{s}", v=(0.3 * s + 0.2 * (grid.a == "a1") + 0.1 * (grid.b == "b1") * (grid.c == "c0")
                                                  + random.normal(0, 0.1, len(grid))).round(5)) for s in range(5)], ignore_index=True)


def effects(table: pd.DataFrame) -> dict:
    # Estimated marginal means are the means of the predictions over the full grid.
    predicted = {s: grid.assign(v=smf.ols("v ~ a + b + c", own).fit().predict(grid)) for s, own in table.groupby("subject")}
    centred = table.assign(v=table.v - table.subject.map({s: own.v.mean() for s, own in predicted.items()}))
    pipelines = centred.groupby(list(OPTIONS), as_index=False).v.mean()
    model = smf.ols("v ~ a + b + c", pipelines).fit()
    shares = anova_lm(model, typ=2).sum_sq / model.centered_tss
    rows = []
    for choice in OPTIONS:
        for option in table[choice].unique():
            means = np.array([own.v[own[choice] == option].mean() for own in predicted.values()])
            effect = means - [own.v.mean() for own in predicted.values()]
            low, high = stats.t.interval(0.95, len(effect) - 1, effect.mean(), stats.sem(effect))
            rows.append(dict(mean=means.mean(), effect=effect.mean(), sem=stats.sem(effect), ci_low=low, ci_high=high, variance_share=shares[choice]))
    return dict(CSV=table.to_csv(index=False), Want=pd.DataFrame(rows).to_dict("list"))


gaps = full[(random.random(len(full)) > 0.2) & ~((full.a == "a2") & (full.c == "c3"))]
Path(__file__).with_name("effects_golden.json").write_text(json.dumps(dict(full=effects(full), gaps=effects(gaps))) + "\n")
