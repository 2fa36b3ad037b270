workflow {
  title       = "ERD and ERS of lower-limb motor imagery"
  description = "Compares mu and beta power changes at Cz between four kinds of imagined foot and leg movement, after Kitahara et al. (2017)."
  strict      = true
}

# Recordings: for each subject and condition, the four sessions of motor imagery.

load "raw" {
  path  = "${var.data}/{subject}/{condition}_{run}.${var.extension}"
  where = contains(var.conditions, each.condition) && contains(var.runs, each.run)
}

# Stretches that the recording annotates as bad.
reject "annotated" {
  input = var.data == null ? simulate.raw : load.raw
}

reference "common_average" {
  input = reject.annotated
}

pick "vertex" {
  input    = reference.common_average
  channels = [var.channel]
}

# A trial: 3 s of rest, 2 s of imagery from time 0, and rest again.
epoch "trials" {
  input  = pick.vertex
  events = { imagery = var.event }
  from   = -3
  to     = 8
}

reject "clean" {
  input        = epoch.trials
  peak_to_peak = var.peak_to_peak
}

# Time-frequency maps by inter-trial variance, in bands of 2 Hz around 3, 4, ... 45 Hz.
erd "maps" {
  input     = pick.vertex
  trials    = reject.clean
  over      = ["run"]
  baseline  = var.baseline
  low       = 3
  high      = 45
  smoothing = 0.248 # 62 samples at 250 Hz
  resamples = var.resamples
  alpha     = 0.01
}

# Peaks: ERD during the imagery, and the ERS that follows it.
peaks "measures" {
  input = var.significant_only ? erd.maps.significant : erd.maps.map
  sweep = { measure = var.measures }
  sign  = each.measure.sign
  low   = each.measure.low
  high  = each.measure.high
  from  = each.measure.from
  to    = each.measure.to
}

summarize "peaks" {
  input = peaks.measures
  over  = ["subject", "condition", "measure"]
  by    = ["measure", "condition"]
  value = ["value", "frequency", "latency"]
}

# Statistics: one repeated-measures ANOVA for each measure, then all pairs of conditions.
anova "conditions" {
  input      = peaks.measures
  over       = ["subject", "condition", "measure"]
  by         = ["measure"]
  value      = "value"
  within     = ["condition"]
  correction = "bonferroni"
}

# The same for where and when each peak lies.
anova "places" {
  input      = peaks.measures
  over       = ["subject", "condition", "measure"]
  sweep      = { variable = ["frequency", "latency"] }
  by         = ["measure"]
  value      = each.variable
  within     = ["condition"]
  correction = "bonferroni"
}
