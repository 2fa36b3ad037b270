# Currents from the group's priors, with m0 = 10 and gamma0 = 1.

module "group" {
  source   = "./decoder"
  trials   = split.outer
  head     = forward.head
  prior    = prior.group
  settings = local.decoder
}

module "others" {
  source   = "./decoder"
  trials   = split.outer
  head     = forward.head
  prior    = prior.others
  settings = local.decoder
}

# The control: the same currents, with shuffled labels.

relabel "shuffled" {
  input   = module.others.currents
  shuffle = true
}

train "shuffled" {
  input = relabel.shuffled
  sparse_logistic { max_iterations = var.rounds }
}

# Two classes at a time.

merge "signals" {
  inputs    = { eeg = bin.sensors, loo_group = module.others.currents, group = module.group.currents, bestcond = select.currents }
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
