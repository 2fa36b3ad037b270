# The Visual and Mix GANs learn from seen trials, on the features of those two models.
# The README gives the reason for each departure from the paper's recipe.

locals { stable = var.gan_recipe == "stable" }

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
  conditional   = local.stable
  spectral_norm = local.stable
  averaging     = local.stable ? 0.997 : 0

  generator {
    weighted_gaussian { deviation = local.stable ? 1 : 0.2 }
    transposed_conv {
      filters = 8 * var.gan.filters
      kernel  = var.image_size / 16
      padding = "valid"
    }
    repeat {
      widths = [4, 2, 1]
      batch_norm {}
      activation { function = "leaky_relu" }
      transposed_conv {
        filters = var.gan.filters
        kernel  = 4
        stride  = 2
      }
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
    repeat {
      skip   = !local.stable
      widths = [1, 2, 4, 8]
      conv {
        filters    = var.gan.filters
        kernel     = 4
        stride     = 2
        activation = "leaky_relu"
      }
      dropout { rate = var.gan.dropout }
    }

    # The paper's ten convolutions, after VGG16.
    repeat {
      skip   = local.stable
      widths = [1, 2]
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
    }
    repeat {
      skip   = local.stable
      widths = [4, 8]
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
      conv {
        filters = var.gan.filters
        kernel  = 1
      }
      batch_norm {}
      activation { function = "leaky_relu" }
      max_pool { size = 2 }
      dropout { rate = var.gan.dropout }
    }

    head {
      name = "real"
      dense {
        units      = var.gan.hidden
        activation = "relu"
      }
      dropout { rate = var.gan.dropout }
    }
    head {
      name   = "class"
      weight = local.stable ? 0 : 1
      repeat {
        widths = [1, 1]
        dense {
          units      = var.gan.hidden
          activation = "relu"
        }
        dropout { rate = var.gan.dropout }
      }
    }
  }
}
