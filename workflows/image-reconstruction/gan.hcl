# The Visual and Mix GANs learn from seen trials, on the features of those two models.

predict "features" {
  input = concat.paper
  model = module.pooled.model
  where = each.model != "imagine" && each.seed == 0
  layer = "feature"
}

gan "images" {
  input         = predict.features.activations
  images        = local.shown
  column        = local.image_column
  only          = { task = "visual" }
  epochs        = var.gan.epochs
  batch         = 16
  learning_rate = var.gan.learning_rate
  beta1         = 0.5
  epsilon       = 1e-7
  seed          = var.gan_seed

  generator {
    weighted_gaussian {}
    transposed_conv {
      filters = 8 * var.gan.filters
      kernel  = var.image_size / 16
      padding = "valid"
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    transposed_conv {
      filters = 4 * var.gan.filters
      kernel  = 4
      stride  = 2
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    transposed_conv {
      filters = 2 * var.gan.filters
      kernel  = 4
      stride  = 2
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    transposed_conv {
      filters = var.gan.filters
      kernel  = 4
      stride  = 2
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    transposed_conv {
      filters    = 3
      kernel     = 4
      stride     = 2
      activation = "tanh"
    }
  }

  discriminator {
    conv {
      filters = var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    conv {
      filters = var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    max_pool { size = 2 }
    dropout { rate = var.gan.dropout }

    conv {
      filters = 2 * var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    conv {
      filters = 2 * var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    max_pool { size = 2 }
    dropout { rate = var.gan.dropout }

    conv {
      filters = 4 * var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    conv {
      filters = 4 * var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    conv {
      filters = 4 * var.gan.filters
      kernel  = 1
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    max_pool { size = 2 }
    dropout { rate = var.gan.dropout }

    conv {
      filters = 8 * var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    conv {
      filters = 8 * var.gan.filters
      kernel  = 3
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    conv {
      filters = 8 * var.gan.filters
      kernel  = 1
    }
    batch_norm {}
    activation { function = "leaky_relu" }
    max_pool { size = 2 }
    dropout { rate = var.gan.dropout }

    head {
      name = "real"
      dense {
        units      = var.gan.hidden
        activation = "relu"
      }
      dropout { rate = var.gan.dropout }
    }
    head {
      name = "class"
      dense {
        units      = var.gan.hidden
        activation = "relu"
      }
      dropout { rate = var.gan.dropout }
      dense {
        units      = var.gan.hidden
        activation = "relu"
      }
      dropout { rate = var.gan.dropout }
    }
  }
}
