# Pools the subjects' windows, and holds out one subject at a time.

variable "input" { type = node }
variable "max_folds" { type = number }

variable "validation" {
  type    = number
  default = null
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
  group      = "subject"
}

output "folds" { value = split.folds }
