workflow {
  title       = "Faces against scrambled faces, across subjects"
  description = "Decodes MEG of a subject that the model has never seen, with a hybrid gated recurrent network (Li et al. 2021) and five baselines."
  strict      = true
}

# Trials, from -0.5 to 1 s.

load "subjects" {
  path    = "${var.data}/train_subject{subject}.mat"
  samples = "X"
  labels  = "y"
  rate    = "sfreq"
  start   = "tmin"
  axes    = ["trial", "channel", "time"]
  sensors = var.sensors
}

relabel "trials" {
  input  = var.data == null ? concat.simulated : load.subjects
  labels = { face = 1, scrambled = 0 }
}

# Preprocessing: 0.1 to 20 Hz, the second after the picture, and z-scores within each trial.

filter "band" {
  input = relabel.trials
  low   = 0.1
  high  = 20
}

crop "second" {
  input = filter.band
  from  = 0
}

standardize "channels" {
  input = crop.second
  per   = "trial"
}

# HGRN, trained on all subjects but one.

module "hgrn" {
  source     = "./leave-one-out"
  input      = standardize.channels
  max_folds  = var.max_folds
  validation = 0.1
}

train "hgrn" {
  input = module.hgrn.folds

  network {
    epochs        = var.epochs
    batch         = var.batch
    learning_rate = 0.001
    decay         = 1e-6

    gru { units = var.units }
    dropout { rate = 0.1 }
    max_pool { size = 5 }
    gru { units = 10 }
    dropout { rate = 0.1 }
    max_pool { size = 5 }
  }
}

# Tables 1 and 2: against the methods of baselines.hcl.

merge "methods" {
  dimension = "method"
  inputs = { for name, predictions in {
    Pool    = train.pool.predictions
    SG      = train.stacked.predictions
    "SG+CS" = train.shifted.predictions
    Gen     = train.riemann.predictions
    LRRF    = train.lrrf.predictions
    HGRN    = train.hgrn.predictions
  } : name => predictions if contains(var.methods, name) }
}

evaluate "subjects" { input = merge.methods }

wilcoxon "against_hgrn" {
  input   = evaluate.subjects
  over    = ["subject", "method"]
  value   = "accuracy"
  compare = "method"
  against = "HGRN"
  subject = "subject"
}

evaluate "hgrn" {
  input = train.hgrn.predictions
  over  = ["subject"]
}

# Figures 5 to 7: a channel's weight is the score with all other channels at zero.

occlusion "weights" {
  input  = module.hgrn.folds
  model  = train.hgrn
  mode   = "keep"
  metric = "accuracy"
}

rows "best_channel" {
  input   = occlusion.weights
  largest = "weight"

  allow_leakage = "As in the paper, the best sensor is chosen on the trials whose averages are then drawn. No accuracy rests on it."
}

subset "held_out" {
  input = module.hgrn.folds
  role  = "test"
}

average "classes" { input = subset.held_out }

rows "at_best_channel" {
  input    = average.classes
  matching = rows.best_channel
  on       = ["channel"]
}
