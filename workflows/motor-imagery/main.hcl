workflow {
  title       = "Motor imagery"
  description = "Decodes imagined movements from EEG within each subject, leaving one run out."
  strict      = true
}

variable "data" {
  type        = path
  default     = null
  description = "Folder holding PhysioNet's S001, S002, ... Without it the recordings are simulated."
}

variable "runs" {
  type        = list(string)
  default     = ["06", "10", "14"]
  description = "Runs to analyse. 06, 10 and 14 are fists against feet; 04, 08 and 12 are left against right."
}

variable "events" {
  type        = map(string)
  default     = { fists = "T1", feet = "T2" }
  description = "The event label of each class."
}

variable "method" {
  type        = string
  default     = "csp"
  description = "csp (with LDA), tangent_space (with logistic regression) or eegnet."

  validation {
    condition     = contains(["csp", "tangent_space", "eegnet"], var.method)
    error_message = "Choose csp, tangent_space or eegnet."
  }
}

variable "low" {
  type        = number
  default     = 8
  description = "Lower edge of the band, in Hz."
}

variable "high" {
  type        = number
  default     = 30
  description = "Upper edge of the band, in Hz."
}

variable "components" {
  type        = number
  default     = 4
  description = "Number of spatial filters."
}

load "raw" {
  path  = "${var.data}/S{subject}/S{subject}R{run}.edf"
  where = contains(var.runs, each.run)
}

# Stretches that the recording annotates as bad.
reject "annotated" {
  input = var.data != null ? load.raw : var.download > 0 ? load.downloaded : simulate.raw
}

filter "mu_beta" {
  input = reject.annotated
  low   = var.low
  high  = var.high
}

epoch "trials" {
  input  = filter.mu_beta
  events = var.events
  from   = 0.5
  to     = 3.5
}

concat "subject" {
  input = epoch.trials
  over  = ["run"]
}

split "folds" {
  input     = concat.subject
  leave_out = "run"
}

# Below the split, so the filters are fitted anew in each fold.
csp "spatial" {
  input      = split.folds
  components = var.components
}

train "classifier" {
  input = csp.spatial
  lda {}
}

# The other methods are in methods.hcl.
locals {
  classifier = { csp = train.classifier, tangent_space = train.tangent, eegnet = train.eegnet }[var.method]
}

evaluate "score" {
  input = local.classifier.predictions
  over  = ["fold"]
}

output "accuracy" {
  value       = evaluate.score
  description = "Scores of each subject, pooled over the held-out runs."
}

output "predictions" {
  value       = local.classifier.predictions
  description = "The prediction for each trial."
}
