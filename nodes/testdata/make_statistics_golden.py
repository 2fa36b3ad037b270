"""Writes statistics_golden.json from SciPy and statsmodels. Run it with Debian's python3."""
import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multitest import multipletests

random = np.random.default_rng(0)
cube = (random.normal(size=(8, 3, 2, 2)) + np.arange(3)[:, None, None] * 0.4 + random.normal(size=(8, 1, 1, 1))).round(5)
table = pd.DataFrame([dict(subject=f"s{s}", group=f"g{s // 4}", a=f"a{a}", b=f"b{b}", c=f"c{c}", v=cube[s, a, b, c],
                           w=round(cube[s, a, b, c] ** 2 + random.normal(), 5)) for s, a, b, c in np.ndindex(cube.shape)])
# The rows with b0 and c0: one value for each subject and level of a.
y = cube[:, :, 0, 0]
pairs = [(y[:, i], y[:, j]) for i, j in itertools.combinations(range(3), 2)]


def tests(results: list, correction: str = "holm") -> dict:
    p = [r.pvalue for r in results]
    return dict(statistic=[r.statistic for r in results], p_value=p, p_corrected=multipletests(p, method=correction)[1])


def permuted(kind: str) -> list:
    return [stats.permutation_test(pair, lambda a, b: np.mean(a) - np.mean(b), permutation_type=kind, n_resamples=20000)
            for pair in pairs]


repeated = AnovaRM(table, "v", "subject", within=["a", "b", "c"]).fit().anova_table
factorial = anova_lm(smf.ols("v ~ a * b * c", table).fit()).iloc[:-1]
first = table[(table.b == "b0") & (table.c == "c0")]
# A mixed design has two error strata: subjects' means, and what is left within subjects.
between = stats.f_oneway(y[:4].mean(1), y[4:].mean(1))
within = anova_lm(smf.ols("v ~ subject + a + a:group", first).fit(), typ=1)
additive, full = (smf.ols(formula, first).fit().ssr for formula in ("v ~ subject + a", "v ~ subject + a * group"))
interaction = (additive - full) / 2 / (full / 12)
one_way = AnovaRM(first, "v", "subject", within=["a"]).fit().anova_table["F Value"].iloc[0]
centring = np.eye(3) - 1 / 3
spread = np.linalg.eigvalsh(centring @ np.cov(y.T) @ centring)
epsilon = spread.sum() ** 2 / (2 * (spread ** 2).sum())
pearson = stats.pearsonr(table.v, table.w)
want = {
    "summarize.all": dict(mean=y.mean(0), sem=stats.sem(y), median=np.median(y, 0),
                          ci_low=stats.t.interval(0.95, 7, y.mean(0), stats.sem(y))[0]),
    "t_test.one": tests([stats.ttest_1samp(column, 0.2, alternative="greater") for column in y.T], "fdr_bh"),
    "t_test.paired": tests([stats.ttest_rel(*pair) for pair in pairs]),
    "t_test.welch": tests([stats.ttest_ind(*pair, equal_var=False) for pair in pairs], "bonferroni"),
    "wilcoxon.paired": tests([stats.wilcoxon(*pair, method="exact") for pair in pairs]),
    "wilcoxon.independent": tests([stats.mannwhitneyu(*pair, method="exact") for pair in pairs]),
    "permutation_test.paired": tests(permuted("samples")),
    "permutation_test.independent": tests(permuted("independent")),
    "correlate.pearson": dict(tests([pearson]), ci_low=[pearson.confidence_interval().low]),
    "correlate.spearman": tests([stats.spearmanr(table.v, table.w)]),
    "anova.repeated": dict(statistic=repeated["F Value"], p_value=repeated["Pr > F"], df_error=repeated["Den DF"]),
    "anova.factorial": dict(statistic=factorial.F, p_value=factorial["PR(>F)"], df=factorial.df),
    "anova.mixed": dict(statistic=[between.statistic, within.F["a"], interaction]),
    "anova.one_way": dict(epsilon=[epsilon], p_corrected=[stats.f.sf(one_way, 2 * epsilon, 14 * epsilon)],
                          power=[stats.ncf.sf(stats.f.isf(0.05, 2, 14), 2, 14, 2 * one_way)]),
    "anova.repeated.pairs": dict(statistic=[stats.ttest_rel(*pair).statistic for axis in (1, 2, 3)
                                            for pair in itertools.combinations(np.moveaxis(cube, axis, 0).mean((2, 3)), 2)]),
}
plain = {name: {k: list(map(float, v)) for k, v in columns.items()} for name, columns in want.items()}
Path(__file__).with_name("statistics_golden.json").write_text(json.dumps(dict(CSV=table.to_csv(index=False), Want=plain)) + "\n")
