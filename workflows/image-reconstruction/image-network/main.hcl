# A small classifier of images, for a study without ResNet's weights.

variable "input" { type = node }
variable "features" { type = number }
variable "epochs" { type = number }
variable "seed" { default = 0 }

train "network" {
  input = var.input
  seed  = var.seed

  network {
    epochs = var.epochs
    batch  = 16

    repeat {
      widths = [1, 2, 2]
      conv {
        filters = 16
        kernel  = 3
      }
      batch_norm {}
      activation { function = "relu" }
      max_pool { size = 2 }
    }
    dropout { rate = 0.25 }
    dense {
      name       = "feature"
      units      = var.features
      activation = "relu"
    }
  }
}

output "model" { value = train.network }
output "predictions" { value = train.network.predictions }
