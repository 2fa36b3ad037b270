workflow {
  title       = "Decoding imagery from temporal complexity"
  description = "Decodes perception, movement and their imagery from the expanded multiscale entropy of MEG sources, beside band power and raw samples (Furutani et al. 2020)."
  strict      = true
}

locals {
  is_kit = lower(var.extension) != "fif"
  raw    = var.data == null ? simulate.raw : load.raw
}

# Each run is one recording session with all tasks.
load "raw" {
  path = "${var.data}/{subject}/run-{run}.${var.extension}"
  mrk  = local.is_kit ? "${var.data}/{subject}/run-{run}.mrk" : null
  elp  = local.is_kit ? "${var.data}/{subject}/points.elp" : null
}

# Stretches that the recording annotates as bad.
reject "annotated" {
  input = local.raw
}

resample "slower" {
  input = reject.annotated
  rate  = var.rate
}

filter "low_pass" {
  input = resample.slower
  high  = 0.375 * var.rate
}

notch "mains" {
  input     = filter.low_pass
  frequency = var.mains
  harmonics = 2 * var.mains < var.rate / 2 ? 1 : 0
}

detect "heartbeats" {
  input    = notch.mains
  artefact = "heartbeat"
  channels = var.heartbeat_channels
}

ssp "heartbeats" {
  input  = detect.heartbeats
  events = ["heartbeat"]
  from   = -0.04
  to     = 0.04
}

detect "blinks" {
  input    = ssp.heartbeats
  artefact = "blink"
  channels = var.blink_channels
}

ssp "blinks" {
  input  = detect.blinks
  events = ["blink"]
}

cortex "subjects" {
  path     = var.data == null ? null : "${var.data}/{subject}/surf/lh.white"
  atlas    = var.data == null ? null : "${var.data}/{subject}/label/lh.aparc.annot"
  vertices = var.vertices
}

forward "sphere" {
  input  = local.raw
  cortex = cortex.subjects
  trans  = var.data == null ? null : "${var.data}/${each.subject}/trans.fif"
}

load "empty_room" { path = var.empty_room }

filter "empty_room" {
  input = load.empty_room
  high  = 0.375 * var.rate
}

covariance "noise" { input = filter.empty_room }

# Weighted minimum norm, with Brainstorm's defaults.
inverse "currents" {
  input      = ssp.blinks
  forward    = forward.sphere
  covariance = var.empty_room == null ? null : covariance.noise
  depth      = 0.5
  depth_norm = "frobenius"
}

regions "atlas" {
  input   = inverse.currents
  regions = var.regions
}

# EEMD, Hilbert transform and expMSE, beside band power and raw samples.
module "features" {
  source      = "./features"
  signal      = regions.atlas
  events      = var.events
  drop_trials = var.drop_trials
  task        = var.task
  ensembles   = var.ensembles
  bands       = var.bands
  scales      = var.scales
  index_size  = var.index_size
  raw_rate    = var.raw_rate
}

module "agreement" {
  source     = "./agreement"
  components = module.features.components
  scales_of  = module.features.scales_of
  subject    = var.example_subject
  window     = var.window
  index_size = var.index_size
}

relabel "classes" {
  input = module.features.inputs
  sweep = { classes = {
    tasks   = { VP = ["VP"], VI = ["VI"], ME = ["ME"], MI = ["MI"] }
    imagery = { imagery = ["VI", "MI"], other = ["VP", "ME"] }
  } }
  labels = each.classes
}
