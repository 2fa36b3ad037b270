# From continuous recordings to clean trials at 250 Hz.

variable "input" { type = node }
variable "classes" { type = list(string) }
variable "peak_to_peak" { default = null } # null rejects no trial
variable "eye_channels" { default = null } # null runs no ICA

pick "eeg" {
  input = var.input
  types = ["eeg"]
}

# Stretches that the recording annotates as bad.
reject "annotated" { input = pick.eeg }

filter "band" {
  input = reject.annotated
  low   = 1
  high  = 50
}

epoch "trials" {
  input  = filter.band
  events = var.classes
  from   = 0
  to     = 0.5
}

reject "movement" {
  input        = epoch.trials
  peak_to_peak = var.peak_to_peak
  skip         = var.peak_to_peak == null
}

ica "eyes" {
  input     = reject.movement
  drop_like = var.eye_channels
  skip      = var.eye_channels == null
}

resample "slow" {
  input = ica.eyes
  rate  = 250
}

output "trials" { value = resample.slow }
