# The same models with the attention module, on the paper's split.

module "attending" {
  source    = "./decode"
  input     = concat.paper
  targets   = image_features.shown
  column    = local.image_column
  settings  = var.classifier
  attention = true
}

attention "maps" {
  input = module.attending.trials
  model = module.attending.model
  sweep = { task = ["visual", "imagined"] }
  where = each.model == "mix" || (each.model == "visual") == (each.task == "visual")
  only  = { task = each.task }
  bands = var.bands
}

# Mix less the model that learned from that task alone.
difference "mix" {
  input = attention.maps
  over  = ["model"]
  first = "mix"
}

locals {
  # Electrodes without names or positions get bars instead of a scalp map.
  mapped = local.continuous || var.sensors != null
  map    = local.mapped ? { type = "scalp", x = null } : { type = "bars", x = "channel" }
}

plot "filters" {
  input = attention.maps.filters
  over  = ["model", "scope", "seed", "fold", "task"]
  type  = "line"
  x     = "rank"
  y     = ["low", "center", "high"]
  panel = ["model", "task"]
  title = "Band of each spatial filter (Hz), the most attended first"
}

plot "channels" {
  input = attention.maps
  over  = ["model", "scope", "seed", "fold", "task"]
  type  = local.map.type
  x     = local.map.x
  panel = ["model", "task"]
  title = "Spatial filters, weighted by attention"
}

plot "spectrum" {
  input = attention.maps.spectrum
  over  = ["model", "scope", "seed", "fold", "task"]
  type  = "line"
  color = "model"
  panel = "task"
  title = "Sinc filters, weighted by attention"
}

plot "difference" {
  input = difference.mix
  over  = ["scope", "seed", "fold", "task"]
  type  = local.map.type
  x     = local.map.x
  panel = "task"
  title = "Mix less the model of one task"
}

plot "bands" {
  input   = attention.maps.bands
  over    = ["model", "scope", "seed", "fold", "task"]
  type    = local.map.type
  x       = local.map.x
  panel   = ["model", "task", "band"]
  per_row = length(var.bands)
  title   = "Spatial filters in each block of frequency"
}

output "filters" {
  value       = attention.maps.filters
  description = "The band and attention value of each spatial filter."
}

output "attention_filters" {
  value       = plot.filters
  description = "The bands in order of attention (the paper's Figure 3)."
}

output "attention_channels" {
  value       = plot.channels
  description = "Algorithm 1 (Figure 4A)."
}

output "attention_spectrum" {
  value       = plot.spectrum
  description = "Algorithm 2 (Figure 4B)."
}

output "attention_difference" {
  value       = plot.difference
  description = "What training on both tasks changes (Figure 5)."
}

output "attention_bands" {
  value       = plot.bands
  description = "A map for each block of frequency (Figure 6)."
}
