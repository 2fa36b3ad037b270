# Figure 4: the conditions against chance, the sensors and each other.

locals { names = { bestcond = "Bestcond", unc001 = "Unc001", group = "Group", loo_group = "LOOgroup", rand_loo_group = "Shuffled", eeg = "Sensors" } }

plot "comparison" {
  input   = evaluate.accuracy
  over    = ["subject", "condition"]
  type    = "points"
  x       = "condition"
  y       = "accuracy"
  subject = "subject"
  guides  = [1 / 3]
  rename  = local.names
  output "comparison" { description = "Sensors against currents (the paper's Figure 4A)." }
}

permutation_test "chance" {
  input       = evaluate.accuracy
  over        = ["subject", "condition"]
  by          = ["condition"]
  value       = "accuracy"
  expected    = 1 / 3
  alternative = "greater"
  correction  = "none"
  output "above_chance" { description = "Each condition against chance, across subjects." }
}

permutation_test "sensors" {
  input      = evaluate.accuracy
  over       = ["subject", "condition"]
  value      = "accuracy"
  compare    = "condition"
  against    = "eeg"
  subject    = "subject"
  correction = "none"
  output "against_sensors" { description = "Each condition against the sensors, paired by subject." }
}

permutation_test "priors" {
  input      = evaluate.accuracy
  where      = !contains(["eeg", "rand_loo_group"], each.condition)
  over       = ["subject", "condition"]
  value      = "accuracy"
  compare    = "condition"
  subject    = "subject"
  correction = "none"
  output "between_priors" { description = "Each pair of priors, paired by subject." }
}

plot "confusion" {
  input  = evaluate.accuracy.confusion
  where  = contains(["loo_group", "eeg"], each.condition)
  over   = ["subject", "condition"]
  type   = "confusion"
  panel  = "condition"
  rename = local.names
  output "confusion" { description = "Which tasks are mistaken for which (Figure 4B)." }
}

anova "confusion" {
  input  = evaluate.accuracy.confusion
  where  = contains(["loo_group", "eeg"], each.condition)
  over   = ["subject"]
  by     = ["label"]
  value  = "share"
  within = ["predicted"]
  output "confusion_anova" { description = "For each task, whether its three predictions are equally common (Figure 4B)." }
}

output "confusion_post_hoc" {
  value       = anova.confusion.pairs
  description = "Paired t-tests between those predictions, with Holm's correction."
}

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
  output "settings" { description = "Validation accuracy for each m0 and gamma0 at p = 0.01 (Figure 3)." }
}

select "settings" {
  input  = module.own.predictions
  scores = evaluate.validation
  over   = ["m0", "gamma0"]
}

evaluate "thresholds" {
  input = select.settings
  over  = local.folds
  output "thresholds" { description = "Accuracy at each threshold of the own priors (Table 1)." }
}

output "choices" {
  value       = select.bestcond.choice
  description = "What was chosen for Bestcond in each fold (Table 1)."
}

output "areas" {
  value       = prior.own.summary
  description = "The number of vertices in each own prior (Table 1)."
}
