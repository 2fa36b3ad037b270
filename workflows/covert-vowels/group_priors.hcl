# Currents from the group's priors, with m0 = 10 and gamma0 = 1.

inverse "group" {
  input   = split.outer
  forward = forward.head
  prior   = prior.group
  method  = "bayes"

  bayes {
    m0       = 10
    gamma0   = 1
    from     = var.estimate[0]
    to       = var.estimate[1]
    window   = 0.5
    step     = 0.25
    baseline = [-0.5, 0]
  }
}

vertices "group" {
  input = inverse.group
  from  = 1
  to    = 2
  size  = var.bin
}

train "group" {
  input = vertices.group
  sparse_logistic { max_iterations = var.rounds }
}

inverse "others" {
  input   = split.outer
  forward = forward.head
  prior   = prior.others
  method  = "bayes"

  bayes {
    m0       = 10
    gamma0   = 1
    from     = var.estimate[0]
    to       = var.estimate[1]
    window   = 0.5
    step     = 0.25
    baseline = [-0.5, 0]
  }
}

vertices "others" {
  input = inverse.others
  from  = 1
  to    = 2
  size  = var.bin
}

train "others" {
  input = vertices.others
  sparse_logistic { max_iterations = var.rounds }
}

# The control: the same currents, with shuffled labels.

relabel "shuffled" {
  input   = vertices.others
  shuffle = true
}

train "shuffled" {
  input = relabel.shuffled
  sparse_logistic { max_iterations = var.rounds }
}

# Two classes at a time.

merge "signals" {
  inputs    = { eeg = bin.sensors, loo_group = vertices.others }
  dimension = "condition"
}

relabel "pairs" {
  input  = merge.signals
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
}
