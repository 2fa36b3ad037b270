# Stands in for the recordings and the images unless var.data is set.

variable "faults" {
  type        = list(string)
  default     = null
  description = "Faults for the simulated recordings: bad_channel, flat_channel, bad_stretch, gap, channel_order."
}

variable "effect" {
  type        = number
  default     = 1
  description = "Size of the simulated response; 0 removes it."

  validation {
    condition     = var.effect >= 0
    error_message = "The effect cannot be negative."
  }
}

variable "channels" {
  type        = any
  default     = ["Fp1", "Fp2", "F7", "F3", "F4", "F8", "T7", "C3", "C4", "T8", "P7", "P3", "P4", "P8", "O1", "O2"]
  description = "Simulated electrodes, among them Fp1, Fp2, O1 and O2."
}

variable "trials" {
  type        = map(number)
  default     = { visual = 50, imagined = 20 }
  description = "Simulated half seconds in each class's block."
}

variable "stimuli" {
  type        = number
  default     = 50
  description = "Images of each class that the simulated subjects see."
}

locals { simulated = { raw = simulate.raw, continuous = true, pooled = ["subject", "run"], images = var.images, image_list = var.image_list } }

simulate "raw" {
  subjects = var.subjects
  faults   = var.faults
  sweep    = { task = ["visual", "imagined"] }
  session  = each.task
  rate     = 500
  channels = var.channels

  events {
    labels   = var.classes
    trials   = var.trials[each.task]
    interval = 0.5
    order    = "blocks"
  }
  stimuli { count = var.stimuli }
  blinks { channels = ["Fp1", "Fp2"] }

  # Each class has its own wave at the back of the head, which imagery repeats at half the size.
  signature {
    channels  = ["O1", "O2"]
    low       = 18
    high      = 26
    from      = 0.05
    to        = 0.45
    amplitude = var.effect * (each.task == "visual" ? 3e-6 : 1.5e-6)
  }
}

images "shapes" {
  size = var.image_size
  shapes {
    labels = var.classes
    count  = var.stimuli
  }
}

images "other_shapes" {
  size = var.image_size
  shapes {
    labels = var.classes
    count  = 100
    seed   = 1
  }
}
