# Stands in for the recordings unless var.data is set.

variable "faults" {
  type        = list(string)
  default     = null
  description = "Faults for the simulated recordings: bad_channel, flat_channel, bad_stretch, gap, channel_order."
}

variable "effect" {
  type        = number
  default     = 1
  description = "Size of the simulated response to faces; 0 removes it."
}

variable "subjects" {
  type        = number
  default     = 6
  description = "Number of simulated subjects."
}

variable "trials" {
  type        = number
  default     = 60
  description = "Simulated trials of each class and subject."
}

variable "rate" {
  type        = number
  default     = 125
  description = "Sampling rate of the simulation, in Hz."
}

variable "more_channels" {
  type        = number
  default     = 0
  description = "Simulated sensors beyond the 21 that have a position."
}

simulate "raw" {
  subjects     = var.subjects
  faults       = var.faults
  rate         = var.rate
  channel_type = "mag"
  # The sensors take the names of the electrode sites that they lie over.
  channels = concat(
    ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "PO7", "PO8", "O1", "O2"],
    formatlist("MEG%03d", range(var.more_channels)),
  )

  events {
    labels   = ["1", "0"]
    trials   = var.trials
    interval = 1.5
  }

  background { amplitude = 2e-13 }

  # Every picture evokes a response at 100 ms, and a face another at 170 ms.
  evoked {
    channels  = ["O1", "O2"]
    latency   = 0.1
    width     = 0.02
    amplitude = 3e-13
    variation = 0.2
  }

  evoked {
    events    = ["1"]
    channels  = ["P8", "PO8"]
    latency   = 0.17
    jitter    = 0.02
    amplitude = -4e-13 * var.effect
    variation = 0.2
  }
}

reject "annotated" { input = simulate.raw }

epoch "simulated" {
  input  = reject.annotated
  events = ["1", "0"]
  from   = -0.5
  to     = 1
}

concat "simulated" {
  input = epoch.simulated
  over  = ["run"]
}
