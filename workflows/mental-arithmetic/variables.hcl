variable "data" {
  type        = path
  default     = null
  description = "Folder holding PhysioNet's Subject00_1.edf, Subject00_2.edf, ... Without it the recordings are simulated."
}

variable "channels" {
  type        = list(string)
  default     = ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"]
  description = "The scalp channels."
}

variable "criteria" {
  type        = list(string)
  default     = ["flat", "deviant", "uncorrelated"]
  description = "What makes a channel bad. PhysioNet's recordings are low-passed, so \"noisy\" has little to judge."
}

variable "uncorrelated" {
  type        = number
  default     = 0.1
  description = "Share of the seconds in which a good channel may correlate with no other. PREP's 0.01 is meant for dense caps."
}

variable "eye_channels" {
  type        = list(string)
  default     = ["Fp1", "Fp2"]
  description = "Independent components that resemble these channels are removed; [] removes none."
}

variable "window" {
  type        = number
  default     = 4
  description = "Length of the windows that are decoded, in seconds."
}

variable "rest" {
  type        = number
  default     = 60
  description = "Seconds of rest that are analysed, from its start. The task lasts a minute."
}

variable "permutations" {
  type        = number
  default     = 5000
  description = "Most permutations of the cluster test."
}

variable "methods" {
  type        = list(string)
  default     = ["band_power", "tangent_space", "expmse"]
  description = "Decoders to run: band_power, tangent_space, expmse, hgrn, sinc_eegnet."

  validation {
    condition     = length(var.methods) > 0 && length(setsubtract(var.methods, ["band_power", "tangent_space", "expmse", "hgrn", "sinc_eegnet"])) == 0
    error_message = "Choose among band_power, tangent_space, expmse, hgrn and sinc_eegnet."
  }
}

variable "max_folds" {
  type        = number
  default     = 36
  description = "With more subjects than this, several are held out at a time."
}

variable "epochs" {
  type        = number
  default     = 30
  description = "Most epochs of the two networks."
}

variable "seed" {
  type        = number
  default     = 0
  description = "Seed of the networks."
}
