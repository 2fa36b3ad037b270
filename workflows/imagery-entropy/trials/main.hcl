# Cuts the task periods out of each run, and puts a subject's runs together.

variable "signal" { type = node }
variable "events" { type = map(string) }
variable "task" { type = number }
variable "drop_trials" { type = list(number) }

epoch "tasks" {
  input  = var.signal
  events = var.events
  from   = 0
  to     = var.task
}

reject "listed" {
  input = epoch.tasks
  drop  = var.drop_trials
  skip  = length(var.drop_trials) == 0
}

concat "runs" {
  input = reject.listed
  over  = ["run"]
}

output "trials" { value = concat.runs }
