# Classification

merge "accuracy" {
  inputs = {
    paper             = module.pooled.scores
    paper_by_subject  = module.each_subject.scores
    new_subject       = module.new_subject.scores
    drift_paper       = module.drift_paper.scores
    drift_new_subject = module.drift_new_subject.scores
  }
  dimension = "protocol"
  output "accuracy" { description = "Scores of every model on held-out seen and imagined trials. Scope is the subject whose imagery it learned from." }
}

summarize "accuracy" {
  input = merge.accuracy
  value = "accuracy"
  over  = ["seed"]
  by    = ["task"]
  output "mean_accuracy" { description = "The same over seeds (the paper's Table 3)." }
}

plot "accuracy" {
  input = merge.accuracy
  where = each.scope == "all"
  over  = ["protocol", "model", "scope", "seed"]
  type  = "bars"
  x     = "protocol"
  y     = "accuracy"
  color = "model"
  panel = "task"
  order = ["paper", "new_subject", "drift_paper", "drift_new_subject", "visual", "imagine", "mix"]
  title = "Accuracy on held-out trials"
  rename = {
    paper       = "paper", new_subject = "new subject",
    drift_paper = "drift, paper", drift_new_subject = "drift, new subject",
  }
  output "accuracy_figure" { description = "The paper's split beside leaving one subject out, and both on simulated drift that carries no response." }
}

plot "curves" {
  input = module.pooled.history
  over  = ["model", "scope", "seed", "fold"]
  type  = "line"
  x     = "epoch"
  y     = "loss"
  color = "model"
  panel = "role"
  title = "Cross-entropy while training on the paper's split"
  output "curves" { description = "The loss while training, also on each task's validation trials (the paper's Figure 2, below)." }
}

plot "accuracy_curves" {
  input = module.pooled.history
  over  = ["model", "scope", "seed", "fold"]
  type  = "line"
  x     = "epoch"
  y     = "accuracy"
  color = "model"
  panel = "role"
  title = "Accuracy while training on the paper's split"
  output "accuracy_curves" { description = "The same for accuracy (Figure 2, above)." }
}

output "layers" {
  value       = module.pooled.layers
  description = "The shapes and parameters of Sinc-EEGNet (Table 1)."
}

# Attention

output "attention_accuracy" {
  value       = module.attending.scores
  description = "Scores of the models with attention. The maps of one near chance show its first, random weights."
}

output "filters" {
  value       = attention.maps.filters
  description = "The band, rank and attention value of each spatial filter (Table 4)."
}

locals {
  # Electrodes without names or positions get bars instead of a scalp map.
  map = local.source.continuous || var.sensors != null ? { type = "scalp", x = null } : { type = "bars", x = "channel" }
}

plot "filters" {
  input = attention.maps.filters
  over  = ["model", "scope", "seed", "fold", "task"]
  type  = "line"
  x     = "rank"
  y     = ["low", "center", "high"]
  panel = ["model", "task"]
  title = "Band of each spatial filter (Hz), the most attended first"
  output "attention_filters" { description = "The bands in order of attention (the paper's Figure 3)." }
}

plot "channels" {
  input = attention.maps
  over  = ["model", "scope", "seed", "fold", "task"]
  type  = local.map.type
  x     = local.map.x
  panel = ["model", "task"]
  title = "Spatial filters, weighted by attention"
  output "attention_channels" { description = "Algorithm 1 (Figure 4A)." }
}

plot "spectrum" {
  input = attention.maps.spectrum
  over  = ["model", "scope", "seed", "fold", "task"]
  type  = "line"
  color = "model"
  panel = "task"
  title = "Sinc filters, weighted by attention"
  output "attention_spectrum" { description = "Algorithm 2 (Figure 4B)." }
}

plot "difference" {
  input = difference.mix
  over  = ["scope", "seed", "fold", "task"]
  type  = local.map.type
  x     = local.map.x
  panel = "task"
  title = "Mix less the model of one task"
  output "attention_difference" { description = "What training on both tasks changes (Figure 5)." }
}

plot "bands" {
  input   = attention.maps.bands
  over    = ["model", "scope", "seed", "fold", "task"]
  type    = local.map.type
  x       = local.map.x
  panel   = ["model", "task", "band"]
  per_row = length(var.bands)
  title   = "Spatial filters in each block of frequency"
  output "attention_bands" { description = "A map for each block of frequency (Figure 6)." }
}

# Reconstruction

plot "classes" {
  input  = evaluate.reconstruction.classes
  where  = each.conditions == "true"
  over   = ["model", "task", "conditions"]
  type   = "bars"
  x      = "label"
  y      = "recall"
  color  = "model"
  panel  = "task"
  limits = [0, 1]
  title  = "Share of generated images that are recognised"
  output "reconstruction_classes" { description = "How often a generated image is assigned to its trial's class, for each class (the paper's Figures 7D, 8D, 9C and 9D)." }
}

output "samples" {
  value       = generate.held_out.grid
  description = "Images generated from held-out seen and imagined trials (Figures 7B, 8B, 9A and 9B)."
}

generate "trained" {
  input = predict.features.activations
  model = gan.images
  role  = "train"
  only  = { task = "visual" }
}

output "train_samples" {
  value       = generate.trained.grid
  description = "The same from trials that the GANs learned from (Figures 7A and 8A)."
}

output "gan_layers" {
  value       = gan.images.layers
  description = "The shapes and parameters of the generator (Table 2) and the discriminator."
}

plot "losses" {
  input = gan.images.history
  over  = ["model", "scope", "seed", "fold"]
  type  = "line"
  x     = "epoch"
  y     = "loss"
  color = "network"
  panel = ["model", "head"]
  title = "Losses of the GANs"
  output "gan_losses" { description = "Training curves of the GANs." }
}

output "gan_variety" {
  value       = gan.images.variety
  description = "How much the generated images of a class differ from each other, as a share of how much the real ones do."
}
