# Stands in for the recordings unless var.data is set.

variable "faults" {
  type        = list(string)
  default     = null
  description = "Faults for the simulated recordings: bad_channel, flat_channel, bad_stretch, gap, channel_order."
}

variable "effect" {
  type        = number
  default     = 1
  description = "Size of the simulated differences between conditions; 0 gives all the same ERD and ERS."

  validation {
    condition     = var.effect >= 0 && var.effect <= 2
    error_message = "Choose an effect from 0 to 2."
  }
}

variable "subjects" {
  type        = number
  default     = 9
  description = "Number of simulated subjects."
}

variable "electrodes" {
  type        = list(string)
  default     = ["Fz", "FC1", "FC2", "C3", "Cz", "C4", "CP1", "CP2"]
  description = "Simulated channels."
}

variable "rate" {
  type        = number
  default     = 125
  description = "Sampling rate of the simulation, in Hz."
}

simulate "raw" {
  sweep    = { condition = var.conditions }
  session  = each.condition
  subjects = var.subjects
  faults   = var.faults
  runs     = var.runs
  rate     = var.rate
  channels = var.electrodes

  events {
    labels   = [var.event]
    trials   = 10
    interval = 11
    jitter   = 3
  }

  # Mu power falls alike in all conditions.
  rhythm {
    channels  = [var.channel]
    low       = 9
    high      = 12
    amplitude = 6e-6
    variation = 0.2

    change {
      from  = 0
      to    = 2.2
      power = 0.5
    }
  }

  # Beta power falls further with a target, and rebounds more after the foot than the leg.
  rhythm {
    channels  = [var.channel]
    low       = 18
    high      = 26
    amplitude = 6e-6
    variation = 0.2

    change {
      from  = 0
      to    = 2.2
      power = 0.6 - (each.condition == "LT" ? 0.25 * var.effect : 0)
    }

    change {
      from  = 2.6
      to    = 4.2
      power = 1.5 + (contains(["F", "FS"], each.condition) ? 0.8 * var.effect : 0)
    }
  }
}
