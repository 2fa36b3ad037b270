variable "faults" {
  type        = list(string)
  default     = null
  description = "Faults for the simulated recordings: bad_channel, flat_channel, bad_stretch, gap, channel_order."
}

variable "effect" {
  type        = number
  default     = 1
  description = "Size of the simulated effect: 1 halves the amplitude of occipital alpha during arithmetic, 0 removes the effect."

  validation {
    condition     = var.effect >= 0 && var.effect <= 2
    error_message = "Choose an effect from 0 to 2."
  }
}

variable "subjects" {
  type        = number
  default     = 10
  description = "Number of simulated subjects."
}

simulate "raw" {
  sweep    = { task = ["1", "2"] }
  session  = each.task
  subjects = var.subjects
  faults   = var.faults
  channels = var.channels
  duration = 60

  head {}
  background { sources = 64 }
  blinks {}

  rhythm {
    regions   = ["lateraloccipital-lh", "lateraloccipital-rh"]
    low       = 8
    high      = 12
    amplitude = 1.5e-5 * (each.task == "2" ? 1 - 0.5 * var.effect : 1)
    variation = 0.2
  }
}
