simulate "raw" {
  rate     = 50
  channels = 4
  events {
    labels   = ["a", "b"]
    trials   = 20
    interval = 1
  }
  evoked {
    channels  = ["E2"]
    events    = ["a"]
    amplitude = 5e-5
    latency   = 0.2
    width     = 0.05
  }
}

standardize "raw" { input = simulate.raw }

epoch "trials" {
  input  = standardize.raw
  events = ["a", "b"]
  from   = 0
  to     = 0.4
}

split "folds" {
  input      = epoch.trials
  test       = 0.25
  validation = 0.2
}

train "network" {
  input = split.folds
  network {
    epochs = 2
    batch  = 8
    sinc_conv {
      filters = 2
      kernel  = 7
      high    = 10
    }
    depthwise_conv { kernel = ["all", 1] }
    activation { function = "elu" }
    dropout { rate = 0.2 }
    average_pool { size = 4 }
    gru {
      units = 3
      name  = "state"
    }
  }
}

predict "states" {
  input = split.folds
  model = train.network
  layer = "state"
}

# An output of train.network in format 1. Never write it again: it must stay readable.
load_model "stored" { path = "network.safetensors" }

saliency "smooth" {
  input = split.folds
  model = load_model.stored
  smooth_grad { repeats = 2 }
}

occlusion "kept" {
  input  = split.folds
  model  = train.network
  metric = "probability"
}
