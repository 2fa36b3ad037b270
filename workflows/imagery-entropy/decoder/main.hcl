# The shallow CNN, trained on the crops of each fold.

variable "folds" { type = node }
variable "dropout" { default = 0 }
variable "over" { default = ["fold"] } # the dimensions that scores and maps pool
variable "network" { description = "As in the study's variables.hcl." }

standardize "inputs" {
  input = var.folds
  per   = each.input == "raw" ? "channel" : "feature"
}

crop "crops" {
  input  = standardize.inputs
  bins   = each.input == "raw" ? null : var.network.bins
  window = each.input == "raw" ? var.network.raw_window : null
  step   = each.input == "raw" ? var.network.raw_step : null
}

locals { kernels = { expmse = [5, 5], power = [5, 2], raw = [5, 10] } }

train "cnn" {
  input = crop.crops

  network {
    epochs        = var.network.epochs
    batch         = var.network.batch
    steps         = var.network.steps
    learning_rate = var.network.learning_rate

    dropout { rate = var.dropout }

    conv {
      filters = var.network.filters[0]
      kernel  = local.kernels[each.input]
    }
    batch_norm {}
    activation { function = "elu" }
    # Rows are not pooled: neighbours in the atlas's list are not neighbours in the brain.
    max_pool { size = [1, 2] }

    conv {
      filters = var.network.filters[1]
      kernel  = each.input == "power" ? [5, 1] : local.kernels[each.input] # pooling has left one of three bands
    }
    batch_norm {}
    activation { function = "elu" }
    max_pool {
      size = [1, 2]
      skip = each.input == "power"
    }

    dropout { rate = var.dropout }
  }
}

evaluate "scores" {
  input = train.cnn.predictions
  over  = var.over
  by    = ["subject"]
}

saliency "maps" {
  input = crop.crops
  model = train.cnn
  where = each.input != "raw"
}

average "maps" {
  input = saliency.maps
  over  = var.over
}

output "scores" { value = evaluate.scores }
output "mean_sensitivity" { value = average.maps }
output "predictions" { value = train.cnn.predictions }
output "sensitivity" { value = saliency.maps }
