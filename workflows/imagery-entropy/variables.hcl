# The defaults are small enough for a laptop; paper.vars.hcl has the paper's.

variable "data" {
  type        = path
  default     = null
  description = "Folder with a sub-folder for each subject; see the README. Without it the recordings are simulated."
}

variable "extension" {
  type        = string
  default     = "fif"
  description = "Ending of the recordings: fif, or con or sqd for KIT."
}

variable "events" {
  type        = map(string)
  default     = { VP = "1", VI = "2", ME = "5", MI = "6" }
  description = "The event at the start of visual perception and imagery, and of motor execution and imagery."
}

variable "drop_trials" {
  type        = list(number)
  default     = []
  description = "Trials to leave out of each run, counted from 0 among those of the four tasks."
}

variable "blink_channels" {
  type        = list(string)
  default     = null
  description = "Channels that show blinks, if none has the type EOG."
}

variable "heartbeat_channels" {
  type        = list(string)
  default     = null
  description = "Channels that show heartbeats, if none has the type ECG."
}

variable "empty_room" {
  type        = path
  default     = null
  description = "A recording without a subject, for the noise covariance. Without it the noise is taken as independent."
}

variable "rate" {
  type        = number
  default     = 200
  description = "Sampling rate of the analysis, in Hz. It decides which frequencies the IMFs hold."
}

variable "mains" {
  type        = number
  default     = 60
  description = "Frequency of the mains, in Hz."
}

variable "vertices" {
  type        = number
  default     = 2000
  description = "Dipoles on the cortex."
}

variable "regions" {
  type        = list(string)
  default     = null
  description = "Regions to analyse, such as precentral-lh; by default all 68."
}

variable "task" {
  type        = number
  default     = 2.88
  description = "Seconds of each task that are analysed, in nine bins."
}

variable "ensembles" {
  type        = number
  default     = 4
  description = "Noisy copies in EEMD."
}

variable "bands" {
  type        = list(number)
  default     = [1, 2, 3]
  description = "The IMFs to analyse, fastest first. At 400 Hz, 2 to 4 are the paper's gamma, beta and alpha; spectra.svg shows what each holds. The simulated alpha effect lies in the second."
}

variable "scales" {
  type        = number
  default     = 3
  description = "Time scales of expMSE in each band."
}

variable "index_size" {
  type        = number
  default     = 20000
  description = "Most templates in expMSE's index."
}

variable "raw_rate" {
  type        = number
  default     = 50
  description = "Sampling rate of the raw input, in Hz."
}

variable "network" {
  type        = object({ filters = list(number), epochs = number, batch = number, steps = number, learning_rate = number, bins = number, raw_window = number, raw_step = number })
  default     = { filters = [4, 8], epochs = 8, batch = 32, steps = 5, learning_rate = 0.003, bins = 8, raw_window = 0.64, raw_step = 0.32 }
  description = "The CNN's filters and training, how many of the nine bins a crop averages, and the length and step in seconds of the raw input's crops. steps = null uses all crops in each epoch."
}

variable "dropout" {
  type        = number
  default     = 0.5
  description = "Share of the CNN's inputs, and of its last layer's, that a training step leaves out. The paper mentions none."
}

variable "all_splits" {
  type        = bool
  default     = false
  description = "Use all 12 splits of 2:1:1, and not one for each of the 4 test groups."
}

variable "max_folds" {
  type        = number
  default     = 8
  description = "Beyond this many subjects, the paper's number, several are held out at a time. With null it is always one."
}

variable "example_subject" {
  type        = string
  default     = "001"
  description = "The subject whose expMSE is compared with SampEn and ApEn."
}

variable "window" {
  type        = number
  default     = 10.24
  description = "Length of the windows for that comparison, in seconds."
}
