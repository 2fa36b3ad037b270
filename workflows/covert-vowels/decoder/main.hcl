# From trials to cortical currents under one prior, their means from 1 to 2 s, and a classifier of those.

variable "trials" { type = node }
variable "prior" { type = node }
variable "settings" { description = "The lead field head, and the study's estimate, bin and rounds." }
variable "sweep" { default = null } # lists of m0 and gamma0 to try; without it they are 10 and 1

inverse "bayes" {
  input   = var.trials
  forward = var.settings.head
  prior   = var.prior
  method  = "bayes"
  sweep   = var.sweep == null ? null : { m0 = var.sweep.m0, gamma0 = var.sweep.gamma0 } # in this order, for ties

  bayes {
    m0       = var.sweep == null ? 10 : each.m0
    gamma0   = var.sweep == null ? 1 : each.gamma0
    from     = var.settings.estimate[0]
    to       = var.settings.estimate[1]
    window   = 0.5
    step     = 0.25
    baseline = [-0.5, 0]
  }
}

vertices "currents" {
  input = inverse.bayes
  from  = 1
  to    = 2
  size  = var.settings.bin
}

train "classifier" {
  input = vertices.currents
  sparse_logistic { max_iterations = var.settings.rounds }
}

output "currents" { value = vertices.currents }
output "model" { value = train.classifier }
output "predictions" { value = train.classifier.predictions }
