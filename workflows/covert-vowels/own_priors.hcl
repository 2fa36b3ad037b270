# Currents from a subject's own priors. Every threshold, m0 and gamma0 is scored on the inner folds...

module "inner" {
  source   = "./decoder"
  trials   = split.inner
  head     = forward.head
  prior    = prior.own
  settings = local.decoder
  sweep    = { m0 = var.m0, gamma0 = var.gamma0 }
}

evaluate "validation" {
  input = module.inner.predictions
  role  = "validation"
  over  = ["inner"]
}

# ...and is fitted again on all the train trials of the outer fold.

module "own" {
  source   = "./decoder"
  trials   = split.outer
  head     = forward.head
  prior    = prior.own
  settings = local.decoder
  sweep    = { m0 = var.m0, gamma0 = var.gamma0 }
}

# The validation scores choose m0 and gamma0 at each threshold, and for Bestcond the threshold too.

select "settings" {
  input  = module.own.predictions
  scores = evaluate.validation
  over   = ["m0", "gamma0"]
}

select "bestcond" {
  input  = module.own.predictions
  scores = evaluate.validation
  over   = ["threshold", "m0", "gamma0"]
}

select "model" {
  input  = module.own.model
  scores = evaluate.validation
  over   = ["threshold", "m0", "gamma0"]
}

select "currents" {
  input  = module.own.currents
  scores = evaluate.validation
  over   = ["threshold", "m0", "gamma0"]
}

evaluate "thresholds" {
  input = select.settings
  over  = local.folds
}

rows "unc001" {
  input   = evaluate.thresholds
  over    = ["threshold"]
  only    = { threshold = ["0.01"] }
  columns = ["trials", "correct", "accuracy", "balanced_accuracy", "auc", "kappa", "chance", "p_value"]
}

evaluate "bestcond" {
  input = select.bestcond
  over  = local.folds
}

# The paper's Bestcond, if var.best_by_test_score is set.

evaluate "every_setting" {
  input = module.own.predictions
  over  = local.folds
}

select "by_test_score" {
  input         = evaluate.every_setting
  scores        = evaluate.every_setting
  over          = ["threshold", "m0", "gamma0"]
  allow_leakage = "The paper's Bestcond is each participant's best condition by test accuracy."
}
