workflow {
  title       = "Covert vowels from cortical currents"
  description = "Decodes imagined /a/, /i/ and no imagery from EEG sensors and from cortical currents estimated with fMRI priors, after Yoshimura et al. (2016)."
  strict      = true
}

locals {
  simulated = var.data == null
  folds     = var.repeats > 1 ? ["repeat", "fold"] : ["fold"]
  decoder   = { estimate = var.estimate, bin = var.bin, rounds = var.rounds }
}

# EEG: low-passed at 45 Hz, from 1 s before each cue to 3 s after it.

load "raw" { path = "${var.data}/${var.recordings}" }

montage "placed" {
  input = load.raw
  path  = var.positions == null ? null : "${var.data}/${replace(var.positions, "{subject}", each.subject)}"
}

pick "eeg" {
  input    = local.simulated ? simulate.raw : montage.placed
  types    = ["eeg"]
  drop_bad = true
}

# Stretches that the recording annotates as bad.
reject "annotated" {
  input = pick.eeg
}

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

# The head: dipoles along the normals of the cortex, in layers of tissue.

cortex "template" { vertices = var.vertices }

cortex "common" {
  path     = "${var.data}/${var.surface}"
  atlas    = "${var.data}/${var.regions}"
  vertices = var.vertices
}

locals {
  cortex = local.simulated ? cortex.template : cortex.common
}

forward "head" {
  input     = concat.subject
  cortex    = local.cortex
  bem       = local.simulated ? [] : [for file in var.bem : "${var.data}/${replace(file, "{subject}", each.subject)}"]
  trans     = local.simulated || var.fiducials != null ? null : "${var.data}/${replace(var.trans, "{subject}", each.subject)}"
  fiducials = var.fiducials
}

# fMRI priors (Table 1): a subject's own, the group's, and the group's without that subject.

cortex_map "t" {
  path   = "${var.data}/${var.t_maps}"
  cortex = cortex.common
}

locals {
  t_maps    = local.simulated ? simulate.raw.t_maps : cortex_map.t
  contrasts = local.simulated ? ["run"] : ["contrast"]
}

prior "own" {
  input  = local.t_maps
  cortex = local.cortex
  over   = local.contrasts
  sweep  = { threshold = var.thresholds }
  alpha  = each.threshold
  df     = var.df
}

prior "unc001" {
  input  = local.t_maps
  cortex = local.cortex
  over   = local.contrasts
  df     = var.df
}

prior "group" {
  input = prior.unc001.maps
  over  = ["subject"]
}

prior "others" {
  input   = prior.group.maps
  without = prior.unc001.maps
}

# Nested cross-validation: the outer folds test, and the inner ones choose.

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

# Sensors: means of 8 samples from 1 to 2 s, and sparse logistic regression.

bin "sensors" {
  input = split.outer
  from  = 1
  to    = 2
  size  = var.bin
}

train "sensors" {
  input = bin.sensors
  sparse_logistic { max_iterations = var.rounds }
}
