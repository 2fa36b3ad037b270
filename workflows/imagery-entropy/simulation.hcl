# Stands in for the recordings unless var.data is set.

variable "faults" {
  type        = list(string)
  default     = null
  description = "Faults for the simulated recordings: bad_channel, flat_channel, bad_stretch, gap, channel_order."
}

variable "effect" {
  type        = number
  default     = 1
  description = "How far a task evens out the envelope of its regions' alpha rhythm, at the same power: 1 wholly, 0 not at all."

  validation {
    condition     = var.effect >= 0 && var.effect <= 1
    error_message = "Choose an effect from 0 to 1."
  }
}

variable "subjects" {
  type        = number
  default     = 3
  description = "Number of simulated subjects."
}

variable "sessions" {
  type        = number
  default     = 2
  description = "Simulated recording sessions of each subject; decoding a new session needs two."
}

variable "seed" {
  type        = number
  default     = 0
  description = "Another value simulates other subjects."
}

variable "simulation" {
  type        = object({ channels = number, rate = number, interval = number, other_tasks = list(string) })
  default     = { channels = 64, rate = 250, interval = 3.5, other_tasks = [] }
  description = "The simulated sensors, their rate in Hz, the seconds from task to task, and the events of tasks that are not analysed."
}

cortex "template" { vertices = var.vertices }

forward "template" {
  input  = simulate.raw
  cortex = cortex.template
}

simulate "raw" {
  subjects     = var.subjects
  faults       = var.faults
  runs         = var.sessions
  channels     = var.simulation.channels
  channel_type = "mag"
  rate         = var.simulation.rate
  seed         = var.seed

  head {}

  # As in the paper, a task's trials follow each other.
  events {
    labels   = concat(values(var.events), var.simulation.other_tasks)
    trials   = 8
    interval = var.simulation.interval
    order    = "blocks"
  }

  background {
    amplitude = 1e-13
    sources   = 64
  }

  blinks { amplitude = 2e-12 }
  heartbeats { amplitude = 1e-12 }

  # Three alpha rhythms. Each becomes more regular in two of the tasks.
  rhythm {
    regions   = ["lateraloccipital-rh"]
    low       = 8
    high      = 13
    amplitude = 4e-13

    change {
      events     = [var.events.VP, var.events.VI]
      from       = -0.2
      to         = var.task + 0.2
      regularity = var.effect
    }
  }

  rhythm {
    regions   = ["precentral-lh"]
    low       = 8
    high      = 13
    amplitude = 4e-13

    change {
      events     = [var.events.ME, var.events.MI]
      from       = -0.2
      to         = var.task + 0.2
      regularity = var.effect
    }
  }

  rhythm {
    regions   = ["rostralmiddlefrontal-rh"]
    low       = 8
    high      = 13
    amplitude = 4e-13

    change {
      events     = [var.events.VI, var.events.MI]
      from       = -0.2
      to         = var.task + 0.2
      regularity = var.effect
    }
  }
}
