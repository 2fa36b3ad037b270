# Pools the subjects' trials, and holds out one subject at a time.

variable "input" { type = node }
variable "max_folds" { type = number }

variable "validation" {
  type        = number
  default     = null
  description = "Share of the other subjects' trials that is set aside for validation."
}

concat "all" {
  input = var.input
  over  = ["subject"]
}

split "folds" {
  input      = concat.all
  leave_out  = "subject"
  max_folds  = var.max_folds
  validation = var.validation
  dimension  = "subject"
}

output "folds" { value = split.folds }
