simulate "raw" {
  subjects = 6
  channels = ["Fp1", "Fp2", "F7", "F8", "C3", "Cz", "C4", "P3", "P4", "Oz"]
  rate     = 100
  duration = 10

  rhythm {
    channels = ["Oz"]
    low      = 9
    high     = 11
  }
}

band_power "bands" {
  input    = simulate.raw
  bands    = { theta = [4, 8], alpha = [8, 13], beta = [13, 30] }
  decibels = true
}

rows "back" {
  input = band_power.bands
  over  = ["subject", "run"]
  only  = { channel = ["Oz", "Cz"] }
}

summarize "means" {
  input = rows.back
  by    = ["channel", "band"]
}

t_test "paired" {
  input   = rows.back
  by      = ["channel"]
  compare = "band"
  subject = "subject"
}

wilcoxon "paired" {
  input   = rows.back
  by      = ["band"]
  compare = "channel"
  subject = "subject"
}

permutation_test "paired" {
  input   = rows.back
  by      = ["band"]
  compare = "channel"
  subject = "subject"
}

anova "two_way" {
  input  = rows.back
  within = ["channel", "band"]
}

correlate "spread" {
  input = summarize.means
  x     = "mean"
  y     = "sd"
}

plot "points" {
  input   = rows.back
  type    = "points"
  x       = "band"
  panel   = "channel"
  subject = "subject"
  tests   = t_test.paired
}

plot "bars" {
  input = rows.back
  type  = "bars"
  x     = "band"
  color = "channel"
  error = "ci"
}

plot "line" {
  input = rows.back
  type  = "line"
  x     = "subject"
  color = "band"
  log   = true
}

plot "scatter" {
  input = summarize.means
  type  = "scatter"
  x     = "mean"
  y     = "sd"
}

plot "heatmap" {
  input = rows.back
  type  = "heatmap"
  x     = "band"
  y     = "channel"
}

plot "scalp" {
  input = band_power.bands
  over  = ["subject"]
  type  = "scalp"
  panel = "band"
}

marginal_effects "back" {
  input   = rows.back
  choices = ["channel", "band"]
}

plot "specification" {
  input   = rows.back
  type    = "specification"
  choices = ["channel", "band"]
}
