# Two checks that the paper lacks. First, a split that blocks cannot leak through.

concat "everyone" {
  input = concat.task
  over  = ["task"]
}

split "subjects" {
  input      = concat.everyone
  leave_out  = "subject"
  max_folds  = var.max_folds
  validation = 0.1
}

module "new_subject" {
  source   = "./decode"
  input    = split.subjects
  targets  = image_features.shown
  column   = local.image_column
  settings = var.classifier
}

# Second, a simulation with the same blocks and no response at all, only a slowly
# drifting state. What a split finds here, it can find in any recording.

simulate "drift" {
  subjects = 4
  sweep    = { task = ["visual"] }
  session  = "drift"
  channels = var.channels

  events {
    labels   = var.classes
    trials   = var.trials.visual
    interval = 0.5
    order    = "blocks"
  }
  drift {
    low    = 8
    high   = 12
    period = 30
  }
}

module "drift" {
  source  = "./clean"
  input   = simulate.drift
  classes = var.classes
}

reference "drift" { input = module.drift.trials }

standardize "drift" {
  input = reference.drift
  per   = "trial"
  ddof  = 1
}

concat "drift" {
  input = standardize.drift
  over  = ["task", "subject", "run"]
}

split "drift_paper" {
  input         = concat.drift
  test          = 0.1
  validation    = 1 / 9
  allow_leakage = local.blocks
}

split "drift_subjects" {
  input      = concat.drift
  leave_out  = "subject"
  validation = 0.1
}

module "drift_paper" {
  source   = "./decode"
  input    = split.drift_paper
  settings = var.classifier
  models   = ["visual"]
}

module "drift_new_subject" {
  source   = "./decode"
  input    = split.drift_subjects
  settings = var.classifier
  models   = ["visual"]
}
