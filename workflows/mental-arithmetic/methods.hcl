# Log power in five bands, and LDA.

band_power "windows" {
  input    = subset.balanced
  window   = 1
  decibels = true
  bands    = { delta = [1, 4], theta = [4, 8], alpha = [8, 13], low_beta = [13, 20], high_beta = [20, 30] }
}

module "band_power" {
  source    = "./across-subjects"
  input     = band_power.windows
  max_folds = var.max_folds
}

train "band_power" {
  input = module.band_power.folds
  lda { shrinkage = "auto" }
}

# Covariances in their tangent space (Barachant et al. 2012), and logistic regression.

module "samples" {
  source    = "./across-subjects"
  input     = subset.balanced
  max_folds = var.max_folds
}

tangent_space "covariances" { input = module.samples.folds }

train "tangent_space" {
  input = tangent_space.covariances
  logistic {}
}

# Expanded multiscale entropy (Furutani et al. 2020), with an index for each subject, and LDA.

expmse "windows" {
  input      = filter.band
  trials     = subset.balanced
  scales     = [1, 2, 4, 8]
  index_size = 20000
}

module "expmse" {
  source    = "./across-subjects"
  input     = expmse.windows
  max_folds = var.max_folds
}

train "expmse" {
  input = module.expmse.folds
  lda { shrinkage = "auto" }
}

# The networks stop on a fifth of the other subjects.

module "networks" {
  source     = "./across-subjects"
  input      = subset.balanced
  max_folds  = var.max_folds
  validation = 0.2
}

standardize "networks" {
  input = module.networks.folds
  per   = "channel"
}

# The hybrid gated recurrent network of Li et al. (2021), with fewer units.
train "hgrn" {
  input = standardize.networks
  seed  = var.seed
  network {
    epochs = var.epochs
    batch  = 32
    gru { units = 24 }
    dropout { rate = 0.1 }
    max_pool { size = 5 }
    gru { units = 10 }
    dropout { rate = 0.1 }
    max_pool { size = 5 }
  }
}

# Sinc-EEGNet with channel attention (Shimizu and Srinivasan 2022), without their hidden layers.
train "sinc_eegnet" {
  input = standardize.networks
  seed  = var.seed
  network {
    epochs = var.epochs
    batch  = 32
    sinc_conv {
      filters = 8
      kernel  = 33
      low     = 1
      high    = 40
      width   = 4
    }
    batch_norm {}
    depthwise_conv {
      kernel     = ["all", 1]
      multiplier = 2
      bias       = false
      max_norm   = 1
    }
    batch_norm {}
    channel_attention { reduction = 8 }
    activation { function = "elu" }
    average_pool { size = 4 }
    dropout { rate = 0.25 }
    separable_conv {
      filters = 16
      kernel  = 8
      bias    = false
    }
    batch_norm {}
    activation { function = "elu" }
    average_pool { size = 8 }
    dropout { rate = 0.25 }
    flatten {}
    dense { max_norm = 0.25 }
  }
}
