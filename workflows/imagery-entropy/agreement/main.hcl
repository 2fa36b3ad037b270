# Correlates expMSE, averaged over long windows, with SampEn and ApEn of the same windows.

variable "components" { type = node }
variable "subject" { type = string }
variable "window" { type = number }
variable "scales_of" { type = map(list(number)) }
variable "index_size" { type = number }

standardize "runs" {
  input = var.components
  where = each.subject == var.subject
}

epoch "windows" {
  input = standardize.runs
  every = var.window
  from  = 0
  to    = var.window
}

concat "windows" {
  input = epoch.windows
  over  = ["run"]
}

expmse "windows" {
  input      = standardize.runs
  trials     = concat.windows
  over       = ["run"]
  scales     = var.scales_of[each.imf]
  index_size = var.index_size
}

# As in expMSE, r refers to the whole run and not to each window.
entropy "windows" {
  input       = concat.windows
  sweep       = { measure = ["sample", "approximate"] }
  measure     = each.measure
  scales      = var.scales_of[each.imf]
  relative_to = "none"
}

join "both" {
  inputs = { expmse = expmse.windows, classic = entropy.windows }
  on     = ["trial", "channel", "scale"]
}

correlate "channels" {
  input = join.both
  by    = ["channel", "scale"]
  x     = "expmse"
  y     = "classic"
}

summarize "channels" {
  input = correlate.channels
  by    = "scale"
  value = "effect_size"
}

rows "table" {
  input   = summarize.channels
  columns = ["scale", "n", "mean", "sd"]
}

output "table" { value = rows.table }
