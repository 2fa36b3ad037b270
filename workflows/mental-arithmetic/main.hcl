workflow {
  title       = "Mental arithmetic against rest"
  description = "Compares the spectra of rest and mental subtraction, and decodes them in people whom the model has never seen, on the recordings of Zyma et al. (2019)."
  strict      = true
}

# Task 1 is rest, and task 2 a minute of subtraction.
load "raw" { path = "${var.data}/Subject{subject}_{task}.edf" }

# Both tasks are cleaned together, so that no step treats them differently.
concat "session" {
  input = var.data != null ? load.raw : var.download > 0 ? load.downloaded : simulate.raw
  over  = var.data != null || var.download > 0 ? ["task"] : ["task", "run"]
}

reject "annotated" { input = concat.session }

pick "scalp" {
  input    = reject.annotated
  channels = var.channels
}

bad_channels "prep" {
  input    = pick.scalp
  criteria = var.criteria
  fraction = var.uncorrelated
}

resample "slower" {
  input = bad_channels.prep
  rate  = 125
}

ica "eyes" {
  input     = resample.slower
  drop_like = var.eye_channels
}

interpolate "mended" { input = ica.eyes }

filter "band" {
  input = interpolate.mended
  low   = 1
  high  = 40
}

epoch "windows" {
  input = filter.band
  every = var.window
  from  = 0
  to    = var.window
}

relabel "tasks" {
  input  = epoch.windows
  column = "task"
  labels = { rest = "1", arithmetic = "2" }
}

subset "balanced" {
  input     = relabel.tasks
  condition = "label == 'arithmetic' or onset < ${var.rest}"
}

# Spectra

psd "windows" {
  input    = subset.balanced
  window   = 1
  low      = 1
  high     = 30
  decibels = true
}

average "spectra" { input = psd.windows }

cluster_test "spectra" {
  input        = average.spectra
  over         = ["subject"]
  compare      = "label"
  first        = "arithmetic"
  permutations = var.permutations
}

# Decoding: each method in methods.hcl leaves one subject out at a time.

merge "methods" {
  dimension = "method"
  inputs = { for name, predictions in {
    band_power    = train.band_power.predictions
    tangent_space = train.tangent_space.predictions
    expmse        = train.expmse.predictions
    hgrn          = train.hgrn.predictions
    sinc_eegnet   = train.sinc_eegnet.predictions
  } : name => predictions if contains(var.methods, name) }
}

evaluate "pooled" {
  input = merge.methods
  over  = ["fold"]
}

evaluate "subjects" {
  input = merge.methods
  over  = ["fold"]
  by    = ["subject"]
}
