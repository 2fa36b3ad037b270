# Stands in for the recordings unless var.data is set.

variable "faults" {
  type        = list(string)
  default     = null
  description = "Faults for the simulated recordings: bad_channel, flat_channel, bad_stretch, gap, channel_order."
}

variable "effect" {
  type        = number
  default     = 1
  description = "Size of the simulated effect: 1 halves the mu power, 0 removes the effect."

  validation {
    condition     = var.effect >= 0 && var.effect <= 2
    error_message = "Choose an effect from 0 to 2."
  }
}

variable "subjects" {
  type        = number
  default     = 5
  description = "Number of simulated subjects."
}

simulate "raw" {
  subjects = var.subjects
  faults   = var.faults
  runs     = var.runs
  rate     = 160
  channels = ["F3", "Fz", "F4", "FC3", "FCz", "FC4", "C5", "C3", "Cz", "C4", "C6", "CP3", "CPz", "CP4", "P3", "P4"]

  events {
    labels   = ["T1", "T2"]
    trials   = 8
    interval = 8
  }

  # Imagining the fists lowers mu power over the hand areas, the feet over the midline.
  rhythm {
    channels = ["C3", "C4"]
    low      = 9
    high     = 13

    change {
      events = ["T1"]
      from   = 0.3
      to     = 4
      power  = 1 - 0.5 * var.effect
    }
  }

  rhythm {
    channels = ["Cz"]
    low      = 9
    high     = 13

    change {
      events = ["T2"]
      from   = 0.3
      to     = 4
      power  = 1 - 0.5 * var.effect
    }
  }
}
