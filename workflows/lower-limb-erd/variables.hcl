variable "data" {
  type        = path
  default     = null
  description = "Folder holding SUBJECT/CONDITION_RUN.edf, such as S1/LT_03.edf. Without it the recordings are simulated."
}

variable "extension" {
  type        = string
  default     = "edf"
  description = "Extension of the recordings, such as gdf or vhdr."
}

variable "conditions" {
  type        = list(string)
  default     = ["F", "FS", "L", "LT"]
  description = "Imagined foot dorsiflexion (F), the same with a sound (FS), leg extension (L), and the same toward a target (LT)."
}

variable "runs" {
  type        = list(string)
  default     = ["03", "04", "05", "06"]
  description = "The sessions of motor imagery, as written in the files' names."
}

variable "event" {
  type        = string
  default     = "task"
  description = "Label or code of the event at which the imagery starts."
}

variable "channel" {
  type        = string
  default     = "Cz"
  description = "The channel to analyse."
}

variable "peak_to_peak" {
  type        = number
  default     = null
  description = "Drop trials whose range at that channel exceeds this, in volts. The paper drops none."
}

variable "baseline" {
  type        = list(number)
  default     = [-3, -1]
  description = "The reference period, in seconds from the event."
}

variable "resamples" {
  type        = number
  default     = 2000
  description = "Resamples of the bootstrap."
}

variable "significant_only" {
  type        = bool
  default     = true
  description = "Look for peaks only among significant points. Turn it off if some subject has none, since the ANOVA needs every value."
}

variable "measures" {
  type        = map(object({ sign = string, low = number, high = number, from = number, to = number }))
  description = "Where to look for each peak, in Hz and seconds."
  default = {
    mu_erd   = { sign = "negative", low = 8, high = 13, from = 0, to = 3.5 }
    beta_erd = { sign = "negative", low = 14, high = 30, from = 0, to = 3.5 }
    beta_ers = { sign = "positive", low = 14, high = 30, from = 2, to = 8 }
  }
}
