variable "data" {
  type        = path
  default     = null
  description = "Folder holding DecMeg2014's train_subject01.mat, ... Without it the trials are simulated."
}

variable "sensors" {
  type        = path
  default     = null
  description = "Names and positions of the 306 sensors, such as Vectorview-all.lout. Without it there are no scalp maps of your data."
}

variable "methods" {
  type        = list(string)
  default     = ["Pool", "SG", "SG+CS", "Gen", "LRRF", "HGRN"]
  description = "The methods to compare with HGRN."

  validation {
    condition     = length(var.methods) > 1 && contains(var.methods, "HGRN") && length(setsubtract(var.methods, ["Pool", "SG", "SG+CS", "Gen", "LRRF", "HGRN"])) == 0
    error_message = "List HGRN and at least one of Pool, SG, SG+CS, Gen and LRRF."
  }
}

variable "max_folds" {
  type        = number
  default     = 16
  description = "Beyond this many subjects, the paper's number, several are held out at a time. With null it is always one."
}

variable "units" {
  type        = number
  default     = 24
  description = "Size of HGRN's first GRU; the paper has 100."
}

variable "epochs" {
  type        = number
  default     = 30
  description = "Most passes over the train trials; the validation loss may stop it sooner."
}

variable "batch" {
  type        = number
  default     = 25
  description = "Trials in a step of HGRN; the paper has 100."
}

variable "trees" {
  type        = number
  default     = 100
  description = "Trees in LRRF's forest; its authors used 1,000."
}
