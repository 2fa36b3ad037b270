# Turns continuous signals, one for each run, into the study's three inputs.
# The study's variables.hcl describes the settings.

variable "signal" { type = node }
variable "events" { type = map(string) }
variable "task" { type = number }
variable "ensembles" { type = number }
variable "bands" { type = list(number) }
variable "scales" { type = number }
variable "index_size" { type = number }
variable "raw_rate" { type = number }
variable "drop_trials" { default = [] }

# The scales double from 2 in the first band, from 4 in the second, and so on.
locals { scales_of = { for i, imf in var.bands : tostring(imf) => [for k in range(var.scales) : pow(2, 1 + i + k)] } }

eemd "modes" {
  input     = var.signal
  imfs      = max(var.bands...) + 1
  ensembles = var.ensembles
  noise     = 0.2
  sifts     = 10
}

hilbert "components" {
  input   = eemd.modes
  where   = contains(keys(local.scales_of), each.imf)
  sweep   = { component = ["amplitude", "cosine"] }
  measure = each.component
}

resample "raw" {
  input = var.signal
  rate  = var.raw_rate
}

module "raw" {
  source      = "../trials"
  signal      = resample.raw
  events      = var.events
  task        = var.task
  drop_trials = var.drop_trials
}

expmse "pointwise" {
  input      = hilbert.components
  trials     = module.raw.trials
  over       = ["run"]
  m          = 2
  r          = 0.2
  scales     = local.scales_of[each.imf]
  index_size = var.index_size
  width      = var.task / 9
}

combine "expmse" {
  input = expmse.pointwise
  over  = ["imf", "component"]
}

hilbert "power" {
  input   = eemd.modes
  where   = contains(keys(local.scales_of), each.imf)
  measure = "power"
}

module "power" {
  source      = "../trials"
  signal      = hilbert.power
  events      = var.events
  task        = var.task
  drop_trials = var.drop_trials
}

bin "power" {
  input = module.power.trials
  width = var.task / 9
}

combine "power" {
  input = bin.power
  over  = ["imf"]
}

merge "inputs" {
  inputs    = { raw = module.raw.trials, power = combine.power, expmse = combine.expmse }
  dimension = "input"
}

output "inputs" { value = merge.inputs }
output "modes" { value = eemd.modes }
output "components" { value = hilbert.components }
output "filled" { value = expmse.pointwise.filled }
output "scales_of" { value = local.scales_of }
