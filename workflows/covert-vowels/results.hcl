# Figure 3 and Table 1: the settings and thresholds of a subject's own priors.

summarize "settings" {
  input = evaluate.validation
  where = each.threshold == 0.01
  over  = concat(["m0", "gamma0"], local.folds)
  by    = ["m0", "gamma0"]
  value = "accuracy"
}

plot "settings" {
  input  = summarize.settings
  over   = ["subject", "threshold"]
  type   = "points"
  x      = "m0"
  y      = "mean"
  color  = "gamma0"
  guides = [1 / 3]
  rename = { mean = "Validation accuracy", m0 = "m0", gamma0 = "gamma0" }
}

select "settings" {
  input  = module.own.predictions
  scores = evaluate.validation
  over   = ["m0", "gamma0"]
}

evaluate "thresholds" {
  input = select.settings
  over  = local.folds
}

# Figure 4: the conditions against chance, the sensors and each other.

locals {
  names = { bestcond = "Bestcond", unc001 = "Unc001", group = "Group", loo_group = "LOOgroup", rand_loo_group = "Shuffled", eeg = "Sensors" }
}

permutation_test "chance" {
  input       = evaluate.accuracy
  over        = ["subject", "condition"]
  by          = ["condition"]
  value       = "accuracy"
  expected    = 1 / 3
  alternative = "greater"
  correction  = "none"
}

permutation_test "sensors" {
  input      = evaluate.accuracy
  over       = ["subject", "condition"]
  value      = "accuracy"
  compare    = "condition"
  against    = "eeg"
  subject    = "subject"
  correction = "none"
}

permutation_test "priors" {
  input      = evaluate.accuracy
  where      = !contains(["eeg", "rand_loo_group"], each.condition)
  over       = ["subject", "condition"]
  value      = "accuracy"
  compare    = "condition"
  subject    = "subject"
  correction = "none"
}

plot "comparison" {
  input   = evaluate.accuracy
  over    = ["subject", "condition"]
  type    = "points"
  x       = "condition"
  y       = "accuracy"
  subject = "subject"
  guides  = [1 / 3]
  rename  = local.names
}

plot "confusion" {
  input  = evaluate.accuracy.confusion
  where  = contains(["loo_group", "eeg"], each.condition)
  over   = ["subject", "condition"]
  type   = "confusion"
  panel  = "condition"
  rename = local.names
}

anova "confusion" {
  input  = evaluate.accuracy.confusion
  where  = contains(["loo_group", "eeg"], each.condition)
  over   = ["subject"]
  by     = ["label"]
  value  = "share"
  within = ["predicted"]
}
