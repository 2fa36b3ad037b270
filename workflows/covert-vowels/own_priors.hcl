# Currents from a subject's own priors. Every threshold, m0 and gamma0 is scored on the inner folds...

inverse "inner" {
  input   = split.inner
  forward = forward.head
  prior   = prior.own
  method  = "bayes"
  sweep   = { m0 = var.m0, gamma0 = var.gamma0 }

  bayes {
    m0       = each.m0
    gamma0   = each.gamma0
    from     = var.estimate[0]
    to       = var.estimate[1]
    window   = 0.5
    step     = 0.25
    baseline = [-0.5, 0]
  }
}

vertices "inner" {
  input = inverse.inner
  from  = 1
  to    = 2
  size  = var.bin
}

train "inner" {
  input = vertices.inner
  sparse_logistic { max_iterations = var.rounds }
}

evaluate "validation" {
  input = train.inner.predictions
  role  = "validation"
  over  = ["inner"]
}

# ...and is fitted again on all the train trials of the outer fold.

inverse "own" {
  input   = split.outer
  forward = forward.head
  prior   = prior.own
  method  = "bayes"
  sweep   = { m0 = var.m0, gamma0 = var.gamma0 }

  bayes {
    m0       = each.m0
    gamma0   = each.gamma0
    from     = var.estimate[0]
    to       = var.estimate[1]
    window   = 0.5
    step     = 0.25
    baseline = [-0.5, 0]
  }
}

vertices "own" {
  input = inverse.own
  from  = 1
  to    = 2
  size  = var.bin
}

train "own" {
  input = vertices.own
  sparse_logistic { max_iterations = var.rounds }
}

# The validation scores choose m0 and gamma0 at each threshold, and for Bestcond the threshold too.

select "settings" {
  input  = train.own.predictions
  scores = evaluate.validation
  over   = ["m0", "gamma0"]
}

select "bestcond" {
  input  = train.own.predictions
  scores = evaluate.validation
  over   = ["threshold", "m0", "gamma0"]
}

select "model" {
  input  = train.own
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
  input = train.own.predictions
  over  = local.folds
}

select "by_test_score" {
  input         = evaluate.every_setting
  scores        = evaluate.every_setting
  over          = ["threshold", "m0", "gamma0"]
  allow_leakage = "The paper's Bestcond is each participant's best condition by test accuracy."
}
