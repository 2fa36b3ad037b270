"""Writes unequal_golden.json from statsmodels and SciPy. Run it with Debian's python3."""
import json
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm

random = np.random.default_rng(0)
sizes = {("g0", "h0"): 2, ("g0", "h1"): 5, ("g1", "h0"): 4, ("g1", "h1"): 3, ("g2", "h0"): 6, ("g2", "h1"): 1}
people = pd.DataFrame([dict(g=g, h=h) for (g, h), n in sizes.items() for _ in range(n)])
y = (random.normal(size=(len(people), 3)) + np.outer(people.h == "h1", [0, 1, 2]) + [0, 0.3, 0.5]).round(4)
table = pd.DataFrame([dict(subject=f"s{s}", g=people.g[s], h=people.h[s], a=f"a{a}", v=y[s, a]) for s, a in np.ndindex(y.shape)])
G, H, GH = "C(g, Sum)", "C(h, Sum)", "C(g, Sum):C(h, Sum)"


def type3(scores: np.ndarray, formula: str) -> pd.DataFrame:
    return anova_lm(smf.ols("score ~ " + formula, people.assign(score=scores)).fit(), typ=3)


def effects(formula: str, between: list, order: list) -> dict:
    """Effects with the factor a pool the sums of squares of its orthonormal contrasts."""
    means = type3(y.mean(1), formula)
    pooled = type3(y @ [1, -1, 0] / 2 ** 0.5, formula) + type3(y @ [1, 1, -2] / 6 ** 0.5, formula)
    rows = [(means, term) for term in between] + [(pooled, term) for term in ["Intercept"] + between]
    rows = [rows[i] for i in order]
    f = [t.sum_sq[term] / t.df[term] / (t.sum_sq["Residual"] / t.df["Residual"]) for t, term in rows]
    df, df_error = [t.df[term] for t, term in rows], [t.df["Residual"] for t, _ in rows]
    return dict(statistic=f, df=df, df_error=df_error, p_value=stats.f.sf(f, df, df_error))


def intercept(scores: np.ndarray) -> float:
    return smf.ols("score ~ " + H, people.assign(score=scores)).fit().tvalues["Intercept"]


def marginal(factor: str, first: str, second: str) -> float:
    some = people.assign(score=y[:, 0])[people[factor].isin([first, second])]
    return smf.ols(f"score ~ {G} * {H}", some).fit().tvalues[f"C({factor}, Sum)[S.{first}]"]


factorial = type3(y[:, 0], f"{G} * {H}").loc[[G, H, GH]]
want = {
    "anova.factorial": dict(statistic=factorial.F, p_value=factorial["PR(>F)"], df=factorial.df),
    "anova.factorial.pairs": dict(statistic=[marginal("g", "g0", "g1"), marginal("g", "g0", "g2"), marginal("g", "g1", "g2"),
                                             marginal("h", "h0", "h1")]),
    "anova.mixed": effects(H, [H], [0, 1, 2]),
    "anova.mixed.pairs": dict(statistic=[stats.ttest_ind(*(y[people.h == h].mean(1) for h in ("h0", "h1"))).statistic]
                              + [intercept(y[:, i] - y[:, j]) for i, j in ((0, 1), (0, 2), (1, 2))]),
    "anova.three_way": effects(f"{G} * {H}", [G, H, GH], [0, 1, 3, 2, 4, 5, 6]),
}

# Every order of up to 8 pairs, without ties, with ties on one side, and on both.
samples = [(random.normal(size=n).round(a), random.normal(size=n).round(b)) for n in (4, 6, 8) for a, b in ((4, 4), (0, 4), (0, 0))]
samples = [(x, (x + noise).round(4)) if i % 3 == 0 else (x, noise) for i, (x, noise) in enumerate(samples)]
ranks = pd.DataFrame([dict(case=i, x=a, y=b) for i, pair in enumerate(samples) for a, b in zip(*pair)])
for name, alternative in dict(both="two-sided", less="less", greater="greater").items():
    want["correlate." + name] = dict(p_value=[
        stats.permutation_test((stats.rankdata(a),), lambda r, axis: r @ stats.rankdata(b), permutation_type="pairings",
                               n_resamples=np.inf, vectorized=True, alternative=alternative).pvalue for a, b in samples])
plain = {name: {k: list(map(float, v)) for k, v in columns.items()} for name, columns in want.items()}
golden = dict(Design=table.to_csv(index=False), Ranks=ranks.to_csv(index=False), Want=plain)
Path(__file__).with_name("unequal_golden.json").write_text(json.dumps(golden) + "\n")
