# What var.method can choose instead of CSP and LDA.

tangent_space "covariances" { input = split.folds }

train "tangent" {
  input = tangent_space.covariances
  logistic {}
}

standardize "channels" {
  input = split.folds
  per   = "channel"
}

train "eegnet" {
  input = standardize.channels

  network {
    epochs = 150
    batch  = 16

    conv {
      filters = 8
      kernel  = [1, 64]
      bias    = false
    }
    batch_norm {}
    depthwise_conv {
      kernel     = ["all", 1]
      multiplier = 2
      bias       = false
      max_norm   = 1
    }
    batch_norm {}
    activation { function = "elu" }
    average_pool { size = 4 }
    dropout { rate = 0.5 }
    separable_conv {
      filters = 16
      kernel  = 16
      bias    = false
    }
    batch_norm {}
    activation { function = "elu" }
    average_pool { size = 8 }
    dropout { rate = 0.5 }
    dense { max_norm = 0.25 }
  }
}
