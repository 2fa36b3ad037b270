# Accuracy.

evaluate "sensors" {
  input = train.sensors.predictions
  over  = local.folds
}

evaluate "group" {
  input = module.group.predictions
  over  = local.folds
}

evaluate "others" {
  input = module.others.predictions
  over  = local.folds
}

evaluate "shuffled" {
  input = train.shuffled.predictions
  over  = local.folds
}

merge "accuracy" {
  dimension = "condition"
  inputs = {
    bestcond       = var.best_by_test_score ? select.by_test_score : evaluate.bestcond
    unc001         = rows.unc001
    group          = evaluate.group
    loo_group      = evaluate.others
    rand_loo_group = evaluate.shuffled
    eeg            = evaluate.sensors
  }
}

permutation_test "chance" {
  input       = merge.accuracy
  over        = ["subject", "condition"]
  by          = ["condition"]
  value       = "accuracy"
  expected    = 1 / 3
  alternative = "greater"
  correction  = "none"
}

permutation_test "sensors" {
  input      = merge.accuracy
  over       = ["subject", "condition"]
  value      = "accuracy"
  compare    = "condition"
  against    = "eeg"
  subject    = "subject"
  correction = "none"
}

permutation_test "priors" {
  input      = merge.accuracy
  where      = !contains(["eeg", "rand_loo_group"], each.condition)
  over       = ["subject", "condition"]
  value      = "accuracy"
  compare    = "condition"
  subject    = "subject"
  correction = "none"
}

locals {
  names = { bestcond = "Bestcond", unc001 = "Unc001", group = "Group", loo_group = "LOOgroup", rand_loo_group = "Shuffled", eeg = "Sensors" }
}

plot "comparison" {
  input   = merge.accuracy
  over    = ["subject", "condition"]
  type    = "points"
  x       = "condition"
  y       = "accuracy"
  subject = "subject"
  order   = ["bestcond", "unc001", "group", "loo_group", "rand_loo_group", "eeg"]
  guides  = [1 / 3]
  rename  = local.names
}

merge "confusion" {
  inputs    = { loo_group = evaluate.others.confusion, eeg = evaluate.sensors.confusion }
  dimension = "condition"
}

plot "confusion" {
  input  = merge.confusion
  over   = ["subject", "condition"]
  type   = "confusion"
  panel  = "condition"
  rename = local.names
}

anova "confusion" {
  input  = merge.confusion
  over   = ["subject"]
  by     = ["label"]
  value  = "share"
  within = ["predicted"]
}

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

# What the classifiers use.

weights "sensors" {
  input = train.sensors
  over  = local.folds
}

weights "vertices" {
  input = select.model
  over  = local.folds
}

weights "regions" {
  input  = select.model
  cortex = local.cortex
  over   = local.folds
}

anova "sensors" {
  input  = weights.sensors
  over   = ["subject"]
  value  = "weight"
  within = ["channel", "label"]
}

anova "regions" {
  input  = weights.regions
  over   = ["subject"]
  value  = "weight"
  within = ["region", "label"]
}

plot "sensor_weights" {
  input = weights.sensors
  over  = ["subject"]
  type  = "scalp"
  value = "weight"
  panel = "label"
  order = ["a", "i"]
}

plot "region_weights" {
  input  = weights.regions
  cortex = local.cortex
  over   = ["subject"]
  type   = "cortex"
  value  = "weight"
  panel  = "label"
  order  = ["a", "i"]
}

# The time courses of the sensors and vertices that weigh most for each task.

rows "top_sensors" {
  input   = weights.sensors
  by      = ["label"]
  largest = "weight"
}

average "sensors" { input = concat.subject }

rows "sensor_courses" {
  input    = average.sensors
  matching = rows.top_sensors
  on       = ["channel"]
}

average "currents" { input = module.all_trials.currents }

rows "vertex_courses" {
  input    = average.currents
  matching = rows.seeds
  on       = ["channel"]
}

plot "sensor_courses" {
  input = rows.sensor_courses
  type  = "line"
  x     = "time"
  y     = "value"
  color = "label"
  panel = "channel"
  order = ["a", "i"]
  title = "Subject ${each.subject}"
}

plot "vertex_courses" {
  input  = rows.vertex_courses
  type   = "line"
  x      = "time"
  y      = "value"
  color  = "label"
  panel  = "channel"
  order  = ["a", "i"]
  shared = false
  title  = "Subject ${each.subject}"
}

# Connectivity. It scores nothing, so its currents are fitted on all trials.

crop "imagery" {
  input = concat.subject
  from  = 1
  to    = 2
}

connectivity "sensors" { input = crop.imagery }

plot "sensor_correlation" {
  input  = connectivity.sensors
  over   = ["subject"]
  type   = "heatmap"
  panel  = "label"
  order  = ["a", "i"]
  limits = [-1, 1]
}

prior "widest" {
  input = prior.unc001.maps
  alpha = max(var.thresholds...)
  df    = var.df
}

module "all_trials" {
  source   = "./decoder"
  trials   = concat.subject
  head     = forward.head
  prior    = prior.widest
  settings = local.decoder
}

rows "seeds" {
  input   = weights.vertices
  by      = ["label"]
  largest = "weight"
  count   = 2
}

connectivity "currents" {
  input = module.all_trials.currents
  seeds = rows.seeds
}

plot "connections" {
  input  = weights.vertices
  edges  = connectivity.currents.edges
  cortex = local.cortex
  type   = "cortex"
  value  = "weight"
  panel  = "label"
  order  = ["a", "i"]
  title  = "Subject ${each.subject}"
}
