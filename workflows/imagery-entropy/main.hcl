workflow {
  title       = "Decoding imagery from temporal complexity"
  description = "Decodes perception, movement and their imagery from the expanded multiscale entropy of MEG sources, beside band power and raw samples (Furutani et al. 2020)."
  strict      = true
}

# From simulation.hcl, or from recordings.hcl.
locals { source = var.data == null ? { raw = simulate.raw, head = forward.template } : { raw = load.raw, head = forward.subjects } }

# Cleaning: bad stretches, mains, heartbeats and blinks.

reject "annotated" { input = local.source.raw }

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

# Sources: a weighted minimum norm with Brainstorm's defaults, averaged in each region.

inverse "currents" {
  input      = ssp.blinks
  forward    = local.source.head
  covariance = var.empty_room == null ? null : covariance.noise
  depth      = 0.5
  depth_norm = "frobenius"
}

regions "atlas" {
  input   = inverse.currents
  regions = var.regions
}

# Features: EEMD, Hilbert transform and expMSE, beside band power and raw samples.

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

# Two questions for the CNN of decoding.hcl: which task, and whether it was imagined.

relabel "classes" {
  input = module.features.inputs
  sweep = { classes = {
    tasks   = { VP = ["VP"], VI = ["VI"], ME = ["ME"], MI = ["MI"] }
    imagery = { imagery = ["VI", "MI"], other = ["VP", "ME"] }
  } }
  labels = each.classes
}
