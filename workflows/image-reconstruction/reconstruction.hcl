# Images from held-out trials, scored by a classifier that took no part in the GAN's training.

generate "held_out" {
  input = predict.features.activations
  model = gan.images
  sweep = { task = ["visual", "imagined"] }
  only  = { task = each.task }
}

# The control pairs each label with the image of another trial's condition.
relabel "conditions" {
  input   = generate.held_out
  sweep   = { conditions = ["true", "shuffled"] }
  shuffle = each.conditions == "shuffled"
}

image_features "generated" {
  input        = relabel.conditions
  weights      = var.resnet
  resnet_depth = var.resnet_depth
}

predict "judged" {
  input = local.pretrained ? image_features.generated : relabel.conditions
  model = local.pretrained ? train.resnet_judge : module.judge.model
}

evaluate "reconstruction" {
  input = predict.judged
  over  = ["scope", "seed", "fold", "judge"]
}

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
}

output "reconstruction" {
  value       = evaluate.reconstruction
  description = "How often an image generated from a held-out trial is assigned to that trial's class."
}

output "reconstruction_classes" {
  value       = plot.classes
  description = "The same for each class (the paper's Figures 7D, 8D, 9C and 9D)."
}

output "samples" {
  value       = generate.held_out.grid
  description = "Images generated from held-out seen and imagined trials (Figures 7B, 8B, 9A and 9B)."
}

output "gan_losses" {
  value       = plot.losses
  description = "Training curves of the GANs."
}

output "gan_variety" {
  value       = gan.images.variety
  description = "How much the generated images of a class differ from each other, as a share of how much the real ones do."
}
