variable "data" {
  type        = path
  default     = null
  description = "Folder of recordings, t-maps and anatomy, laid out as the README says. Without it all are simulated."
}

variable "recordings" {
  type        = string
  default     = "{subject}/eeg/{run}.edf"
  description = "The recordings, within data."
}

variable "events" {
  type        = map(string)
  default     = { a = "a", i = "i", control = "control" }
  description = "The recordings' labels for the sounds that cue /a/, /i/ and no imagery."
}

variable "positions" {
  type        = string
  default     = null
  description = "Digitised electrodes within data, such as {subject}/electrodes.elc. Without them the 10-05 sites are used."
}

variable "t_maps" {
  type        = string
  default     = "{subject}/fmri/{contrast}.nii"
  description = "The t-maps of /a/ > /i/ and /i/ > /a/, within data: volumes, or the left hemisphere's surface maps."
}

variable "df" {
  type        = number
  default     = null
  description = "Degrees of freedom of a subject's t-maps. Without it they are taken as normal."
}

variable "surface" {
  type        = string
  default     = "anatomy/lh.white"
  description = "The left hemisphere of the surface that all subjects share, within data."
}

variable "regions" {
  type        = string
  default     = "anatomy/lh.aparc.annot"
  description = "Its regions, within data."
}

variable "bem" {
  type        = list(string)
  default     = ["anatomy/head-bem.fif"]
  description = "The three-layer head model, within data; [] gives a sphere. It may hold {subject}."
}

variable "trans" {
  type        = string
  default     = "{subject}/head-trans.fif"
  description = "The co-registration, within data."
}

variable "fiducials" {
  type        = list(list(number))
  default     = null
  description = "Instead of trans: the nasion and the left and right ear on the surface's MRI, in metres."
}

variable "vertices" {
  type        = number
  default     = 2000
  description = "Dipoles on the cortex."
}

variable "thresholds" {
  type        = list(number)
  default     = [0.001, 0.01]
  description = "Uncorrected p-values for a subject's own priors. They must include 0.01."

  validation {
    condition     = contains(var.thresholds, 0.01)
    error_message = "Keep 0.01 among the thresholds: it is the condition Unc001."
  }
}

variable "m0" {
  type        = list(number)
  default     = [10, 100]
  description = "Magnifications of the prior variance, to choose from."
}

variable "gamma0" {
  type        = list(number)
  default     = [1, 10]
  description = "Confidences in the prior, to choose from."
}

variable "estimate" {
  type        = list(number)
  default     = [0.75, 2.25]
  description = "Start and end of the current estimates, in seconds. The default is the windows that reach into 1 to 2 s."
}

variable "bin" {
  type        = number
  default     = 8
  description = "Samples in each mean that becomes a feature."
}

variable "folds" {
  type        = number
  default     = 4
  description = "Folds that test."
}

variable "inner_folds" {
  type        = number
  default     = 2
  description = "Folds of each training set that validate."
}

variable "repeats" {
  type        = number
  default     = 1
  description = "Times that the trials are dealt into folds."
}

variable "rounds" {
  type        = number
  default     = 100
  description = "Most rounds of sparse logistic regression."
}

variable "best_by_test_score" {
  type        = bool
  default     = false
  description = "Choose Bestcond by its test accuracy, as the paper does. That is a leak, and its scores are marked so."
}
