# The images, their features, and the classifier that scores reconstructions.

images "shown" {
  path = local.source.images
  list = local.source.image_list
  size = var.image_size
}

images "large" {
  path = local.source.images
  list = local.source.image_list
  size = 224
}

images "others" {
  path = coalesce(var.judge_images, local.source.images)
  list = var.judge_images == null ? local.source.image_list : null
  size = var.image_size
}

locals {
  pretrained = var.resnet != null
  drawn      = local.source.images == null
  shown      = local.drawn ? images.shapes : images.shown
  others     = local.drawn ? images.other_shapes : images.others
}

# One network guides Sinc-EEGNet, and so indirectly the GAN. Another scores the GAN.

module "guide" {
  source   = "./image-network"
  input    = local.shown
  features = var.classifier.features
  epochs   = var.image_epochs
}

split "others" {
  input      = local.pretrained ? image_features.others : local.others
  test       = 0.15
  validation = 0.15
  dimension  = "judge"
}

module "judge" {
  source   = "./image-network"
  input    = split.others
  features = 64
  epochs   = var.image_epochs
  seed     = 1
}

image_features "shown" {
  input        = local.pretrained && !local.drawn ? images.large : local.shown
  weights      = var.resnet
  resnet_depth = var.resnet_depth
  model        = local.pretrained ? null : module.guide.model
  layer        = "feature"
}

# With ResNet's weights, the judge is a new last layer on it.

image_features "others" {
  input        = local.others
  weights      = var.resnet
  resnet_depth = var.resnet_depth
}

image_features "generated" {
  input        = relabel.conditions
  weights      = var.resnet
  resnet_depth = var.resnet_depth
}

train "resnet_judge" {
  input = split.others
  logistic {}
}

evaluate "judge" {
  input = local.pretrained ? train.resnet_judge.predictions : module.judge.predictions
  over  = ["judge"]
  output "judge" { description = "How well the classifier that scores reconstructions does on real images that it has not seen." }
}
