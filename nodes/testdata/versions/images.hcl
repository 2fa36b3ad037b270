simulate "raw" {
  rate     = 100
  channels = 4
  events {
    labels   = ["ring", "red_cross"]
    trials   = 12
    interval = 0.5
  }
  stimuli { count = 4 }
  blinks { channels = ["E1"] }
  drift {
    low    = 8
    high   = 12
    period = 3
  }
  signature {
    channels  = ["E2"]
    low       = 15
    high      = 25
    from      = 0
    to        = 0.3
    amplitude = 2e-5
  }
}

standardize "raw" { input = simulate.raw }

epoch "trials" {
  input  = standardize.raw
  events = ["ring", "red_cross"]
  from   = 0
  to     = 0.3
}

split "folds" {
  input = epoch.trials
  test  = 0.25
}

subset "rings" {
  input = split.folds
  only  = { label = "ring" }
}

images "shapes" {
  size = 8
  shapes {
    labels = ["ring", "red_cross"]
    count  = 4
  }
}

train "guide" {
  input = images.shapes
  network {
    epochs = 1
    dense {
      name       = "feature"
      units      = 3
      activation = "tanh"
    }
  }
}

image_features "shapes" {
  input = images.shapes
  model = train.guide
  layer = "feature"
}

train "decoder" {
  input   = split.folds
  targets = image_features.shapes
  sweep   = { seed = [0, 1] }
  seed    = each.seed
  network {
    epochs = 2
    match { layer = "feature" }
    sinc_conv {
      filters = 2
      kernel  = 9
    }
    depthwise_conv { kernel = ["all", 1] }
    channel_attention { reduction = 1 }
    dense {
      name       = "feature"
      units      = 3
      activation = "tanh"
    }
  }
}

attention "maps" {
  input = subset.rings
  model = train.decoder
}

difference "seeds" {
  input = attention.maps
  over  = ["seed"]
  first = "1"
}

predict "features" {
  input = split.folds
  model = train.decoder
  layer = "feature"
}

gan "shapes" {
  input  = predict.features.activations
  images = images.shapes
  epochs = 1
  generator {
    weighted_gaussian {}
    transposed_conv {
      filters    = 3
      kernel     = 8
      padding    = "valid"
      activation = "tanh"
    }
  }
  discriminator {
    average_pool { size = 2 }
  }
}

generate "test" {
  input = predict.features.activations
  model = gan.shapes
}
