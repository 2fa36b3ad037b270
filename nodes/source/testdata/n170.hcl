variable "data" { type = path }

load "raw" {
  path     = "${var.data}/sub-{subject}/run-{run}.csv"
  where    = each.subject != "11" # has a single run
  channels = ["TP9", "AF7", "AF8", "TP10"]
  rate     = 256
  unit     = "uV"
}

filter "band" {
  input = load.raw
  low   = 1
  high  = 30
}

epoch "trials" {
  input  = filter.band
  events = { house = 1, face = 2 }
  from   = 0
  to     = 0.6
}

reject "clean" {
  input        = epoch.trials
  peak_to_peak = 75e-6
}

bin "means" {
  input = reject.clean
  size  = 4
}

concat "subject" {
  input = bin.means
  over  = ["run"]
}

split "folds" {
  input     = concat.subject
  leave_out = "run"
}

standardize "scaled" { input = split.folds }

train "classifier" {
  input = standardize.scaled
  lda { shrinkage = "auto" }
}

evaluate "score" {
  input = train.classifier.predictions
  over  = ["fold"]
}
