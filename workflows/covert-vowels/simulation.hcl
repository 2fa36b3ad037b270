# Stands in for the recordings and the fMRI maps unless var.data is set.

variable "faults" {
  type        = list(string)
  default     = null
  description = "Faults for the simulated recordings: bad_channel, flat_channel, bad_stretch, gap, channel_order."
}

variable "effect" {
  type        = number
  default     = 1
  description = "Size of the simulated responses to imagery; 0 leaves the EEG without any."

  validation {
    condition     = var.effect >= 0
    error_message = "The effect cannot be negative."
  }
}

variable "subjects" {
  type        = number
  default     = 6
  description = "Number of simulated subjects."
}

variable "trials" {
  type        = number
  default     = 20
  description = "Simulated trials of each task."
}

variable "rate" {
  type        = number
  default     = 128
  description = "Sampling rate of the simulation, in Hz."
}

locals {
  simulated = { raw = simulate.raw, cortex = cortex.template, head = forward.sphere, t_maps = simulate.raw.t_maps, contrasts = ["run"] }
  planted   = { a = "precentral-lh", i = "parstriangularis-rh" }
}

cortex "template" { vertices = var.vertices }

forward "sphere" {
  input  = concat.subject
  cortex = cortex.template
}

simulate "raw" {
  subjects = var.subjects
  faults   = var.faults
  rate     = var.rate
  channels = [
    "Fp1", "Fp2", "AF3", "AF4", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6", "T7", "C3", "Cz",
    "C4", "T8", "CP5", "CP1", "CP2", "CP6", "P7", "P3", "Pz", "P4", "P8", "PO3", "PO4", "O1", "Oz", "O2",
  ]

  head {}
  background { sources = 64 }

  events {
    labels   = values(var.events)
    trials   = var.trials
    interval = 4
    jitter   = 1
  }

  # Every cue is heard.
  evoked {
    regions   = ["transversetemporal-lh", "transversetemporal-rh"]
    amplitude = -8e-6
    latency   = 0.1
  }

  # Each vowel is imagined in a region of its own.
  evoked {
    regions   = [local.planted.a]
    events    = [var.events.a]
    amplitude = 1.5e-5 * var.effect
    latency   = 1.4
    width     = 0.15
    jitter    = 0.1
    variation = 0.2
  }

  evoked {
    regions   = [local.planted.i]
    events    = [var.events.i]
    amplitude = 1.5e-5 * var.effect
    latency   = 1.4
    width     = 0.15
    jitter    = 0.1
    variation = 0.2
  }

  # fMRI sees those regions, and two more that the EEG does not show.
  t_map {
    name    = "a_over_i"
    regions = [local.planted.a, "superiorparietal-rh"]
  }

  t_map {
    name    = "i_over_a"
    regions = [local.planted.i, "inferiortemporal-lh"]
  }
}
