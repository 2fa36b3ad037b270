# 3 references x 9 bands x ICA or none x 4 windows x 2 baselines x 2 shrinkages x 3 numbers of components.

variable "record" { default = false }
variable "sample" { default = false }

simulate "raw" {
  rate     = 256
  duration = 600
  channels = [
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6", "T7", "C3", "Cz", "C4",
    "T8", "CP5", "CP1", "CP2", "CP6", "P7", "P3", "Pz", "P4", "P8", "PO3", "PO4", "O1", "Oz", "O2",
  ]

  events {
    labels   = ["left", "right"]
    trials   = 99
    interval = 3
  }

  blinks {}

  rhythm {
    channels = ["C4"]
    low      = 9
    high     = 13

    change {
      events = ["left"]
      from   = 0
      to     = 2
      power  = 0.5
    }
  }
}

output "raw" {
  value  = var.record ? simulate.raw : null
  format = "fif"
}

load "raw" { path = "recording/raw/subject-001_run-01.fif" }

reference "chosen" {
  input    = load.raw
  sweep    = { reference = var.sample ? ["average"] : ["recorded", "average", "temporal"] }
  skip     = each.reference == "recorded"
  channels = each.reference == "temporal" ? ["T7", "T8"] : null
}

filter "band" {
  input = reference.chosen
  sweep = var.sample ? { low = [1], high = [30] } : { low = [0.1, 0.5, 1], high = [20, 30, 45] }
  low   = each.low
  high  = each.high
}

ica "blinks" {
  input          = filter.band
  sweep          = { ica = [false, true] }
  skip           = !each.ica
  components     = 20
  max_iterations = 50
  drop_like      = ["Fp1"]
}

epoch "trials" {
  input    = ica.blinks
  sweep    = { window = [0.8, 1.2, 1.6, 2], baseline = [false, true] }
  events   = ["left", "right"]
  from     = -0.25
  to       = each.window
  baseline = each.baseline ? [-0.25, 0] : null
}

split "folds" {
  input = epoch.trials
  folds = 5
}

csp "spatial" {
  input      = split.folds
  sweep      = { shrinkage = [0.001, 0.1], components = [2, 4, 6] }
  shrinkage  = each.shrinkage
  components = each.components
}

train "classifier" {
  input = csp.spatial
  lda {}
}

evaluate "score" {
  input = train.classifier.predictions
  over  = ["fold"]
}

output "accuracy" { value = var.record ? null : evaluate.score }
