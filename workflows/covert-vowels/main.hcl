workflow {
  title       = "Covert vowels from cortical currents"
  description = "Decodes imagined /a/, /i/ and no imagery from EEG sensors and from cortical currents estimated with fMRI priors, after Yoshimura et al. (2016)."
  strict      = true
}

locals {
  source  = var.data == null ? local.simulated : local.recorded # simulation.hcl or recordings.hcl
  folds   = var.repeats > 1 ? ["repeat", "fold"] : ["fold"]
  decoder = { head = local.source.head, estimate = var.estimate, bin = var.bin, rounds = var.rounds }
}

# EEG: without bad channels and stretches, low-passed at 45 Hz, from 1 s before each cue to 3 s after it.

pick "eeg" {
  input    = local.source.raw
  types    = ["eeg"]
  drop_bad = true
}

reject "annotated" { input = pick.eeg }

filter "low_pass" {
  input = reject.annotated
  high  = 45
}

epoch "trials" {
  input  = filter.low_pass
  events = var.events
  from   = -1
  to     = 3
}

concat "subject" {
  input = epoch.trials
  over  = ["run"]
}

# fMRI priors (Table 1): a subject's own at each threshold, the group's, and the group's without that subject.

prior "maps" {
  input  = local.source.t_maps
  cortex = local.source.cortex
  over   = local.source.contrasts
  df     = var.df
}

prior "own" {
  input = prior.maps.maps
  sweep = { threshold = var.thresholds }
  alpha = each.threshold
  df    = var.df
}

prior "group" {
  input = prior.maps.maps
  over  = ["subject"]
}

prior "others" {
  input   = prior.group.maps
  without = prior.maps.maps
}

# Nested cross-validation: the outer folds test, and the inner ones score every threshold, m0 and gamma0.

split "outer" {
  input   = concat.subject
  folds   = var.folds
  repeats = var.repeats
}

split "inner" {
  input     = split.outer
  folds     = var.inner_folds
  dimension = "inner"
}

module "inner" {
  source   = "./decoder"
  trials   = split.inner
  prior    = prior.own
  settings = local.decoder
  sweep    = { m0 = var.m0, gamma0 = var.gamma0 }
}

evaluate "validation" {
  input = module.inner.predictions
  role  = "validation"
  over  = ["inner"]
}

# Cortical currents under each prior, fitted to the train trials of the outer folds.

module "own" {
  source   = "./decoder"
  trials   = split.outer
  prior    = prior.own
  settings = local.decoder
  sweep    = { m0 = var.m0, gamma0 = var.gamma0 }
}

module "group" {
  source   = "./decoder"
  trials   = split.outer
  prior    = prior.group
  settings = local.decoder
}

module "others" {
  source   = "./decoder"
  trials   = split.outer
  prior    = prior.others
  settings = local.decoder
}

# The six conditions of Figure 4A.

select "bestcond" {
  input  = module.own.currents
  scores = var.best_by_test_score ? evaluate.every_setting : evaluate.validation
  over   = ["threshold", "m0", "gamma0"]

  allow_leakage = var.best_by_test_score ? "The paper's Bestcond is each participant's best condition by test accuracy." : null
}

evaluate "every_setting" {
  input = module.own.predictions
  over  = local.folds
}

select "unc001" {
  input  = module.own.currents
  where  = each.threshold == 0.01
  scores = evaluate.validation
  over   = ["threshold", "m0", "gamma0"]
}

relabel "shuffled" {
  input   = module.others.currents
  shuffle = true
}

bin "sensors" {
  input = split.outer
  from  = 1
  to    = 2
  size  = var.bin
}

merge "conditions" {
  dimension = "condition"
  inputs = {
    bestcond       = select.bestcond
    unc001         = select.unc001
    group          = module.group.currents
    loo_group      = module.others.currents
    rand_loo_group = relabel.shuffled
    eeg            = bin.sensors
  }
}

# Sparse logistic regression: of the three tasks, and of two at a time.

train "classifier" {
  input = merge.conditions
  sparse_logistic { max_iterations = var.rounds }
}

evaluate "accuracy" {
  input = train.classifier.predictions
  over  = local.folds
  output "accuracy" { description = "Three-class accuracy of each subject in each condition." }
}

relabel "pairs" {
  input  = merge.conditions
  where  = !contains(["unc001", "rand_loo_group"], each.condition)
  sweep  = { pair = { a_i = ["a", "i"], a_control = ["a", "control"], i_control = ["i", "control"] } }
  labels = each.pair
}

train "pairs" {
  input = relabel.pairs
  sparse_logistic { max_iterations = var.rounds }
}

evaluate "pairs" {
  input = train.pairs.predictions
  over  = local.folds
  output "two_classes" { description = "Accuracy for each pair of tasks." }
}
