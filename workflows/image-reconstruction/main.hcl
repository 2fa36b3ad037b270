workflow {
  title       = "Decoding and reconstructing seen and imagined images"
  description = "Sinc-EEGNet with attention, and a conditional GAN, after Shimizu and Srinivasan (2022)."
  strict      = true
}

locals {
  source = var.data == null ? local.simulated : local.recorded # simulation.hcl or recordings.hcl
  blocks = "The published split: each class is one block, and its trials are dealt to train and test."
}

# Preprocessing. The authors' files hold trials that are cleaned already.

module "clean" {
  source       = "./clean"
  input        = local.source.raw
  classes      = var.classes
  peak_to_peak = var.peak_to_peak
  eye_channels = var.eye_channels
}

reference "average" { input = local.source.continuous ? module.clean.trials : load.cleaned }

standardize "z" {
  input = reference.average
  per   = "trial"
  ddof  = 1
}

crop "half_second" {
  input = standardize.z
  from  = 0
  to    = 0.5
}

concat "task" {
  input = crop.half_second
  over  = local.source.pooled
}

# The paper's split, 80 : 10 : 10. A seen image is on one side for all subjects.

split "paper" {
  input         = concat.task
  test          = 0.1
  validation    = 1 / 9
  group         = each.task == "visual" ? local.image_column : null
  allow_leakage = local.blocks
}

concat "paper" {
  input = split.paper
  over  = ["task"]
}

# Classification. The features of seen trials are pulled toward those of their images (images.hcl).

module "pooled" {
  source     = "./decode"
  input      = concat.paper
  targets    = image_features.shown
  column     = local.image_column
  settings   = var.classifier
  seeds      = var.seeds
  history_by = "task"
}

# Each subject's imagery, alone or with everyone's seen trials.
module "each_subject" {
  source   = "./decode"
  input    = concat.paper
  targets  = image_features.shown
  column   = local.image_column
  settings = var.classifier
  seeds    = var.seeds
  models   = ["imagine", "mix"]
  scopes   = slice(var.subjects, 0, min(var.own_models, length(var.subjects)))
}

# Attention: the same models with the attention module.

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

# Reconstruction. The GANs (gan.hcl) draw held-out trials, and a classifier that took no part scores the images.

predict "features" {
  input = concat.paper
  model = module.pooled.model
  where = each.model != "imagine" && each.seed == 0
  layer = "feature"
}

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

predict "judged" {
  input = local.pretrained ? image_features.generated : relabel.conditions
  model = local.pretrained ? train.resnet_judge : module.judge.model
}

evaluate "reconstruction" {
  input = predict.judged
  over  = ["scope", "seed", "fold", "judge"]
  output "reconstruction" { description = "How often an image generated from a held-out trial is assigned to that trial's class." }
}
