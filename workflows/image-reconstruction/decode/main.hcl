# Sinc-EEGNet on split trials, as the Visual, Imagine and Mix models.

variable "input" { type = node }
variable "column" { default = "image" }
variable "settings" { type = any }
variable "models" { default = ["visual", "imagine", "mix"] }
variable "seeds" { default = 1 }
variable "attention" { default = false }
variable "history_by" { default = null }

variable "scopes" {
  default     = ["all"]
  description = "Whose imagery a model learns from: everyone's, or one subject's."
}

variable "targets" {
  type        = node
  default     = null
  description = "Features of the images, toward which those of seen trials are pulled."
}

subset "model" {
  input = var.input
  sweep = { model = var.models, scope = var.scopes }
  only = concat(
    each.model == "imagine" ? [] : [{ task = "visual" }],
    each.model == "visual" ? [] : [merge({ task = "imagined" }, { for s in [each.scope] : "subject" => s if s != "all" })],
  )
}

train "sinc_eegnet" {
  input   = subset.model
  targets = var.targets
  sweep   = { seed = range(var.seeds) }
  seed    = each.seed

  network {
    learning_rate = var.settings.learning_rate
    batch         = each.model == "imagine" ? ceil(var.settings.batch / 2) : var.settings.batch
    epochs        = var.settings.epochs
    patience      = var.settings.patience
    keep          = "last"
    history_by    = var.history_by
    epsilon       = 1e-7

    match {
      layer  = "feature"
      column = var.column
      only   = { task = "visual" }
      weight = each.model == "imagine" || var.targets == null ? 0 : 1
    }

    sinc_conv {
      filters = var.settings.filters
      kernel  = 65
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
    channel_attention {
      reduction = min(8, var.settings.filters)
      skip      = !var.attention
    }
    activation { function = "elu" }
    average_pool { size = 4 }
    dropout { rate = var.settings.dropout }

    separable_conv {
      filters = 2 * var.settings.filters
      kernel  = 8
      bias    = false
    }
    batch_norm {}
    activation { function = "elu" }
    average_pool { size = 3 }
    dropout { rate = var.settings.dropout }

    flatten {}
    dense {
      units      = var.settings.hidden
      activation = "relu"
    }
    dropout { rate = var.settings.dropout }
    dense {
      name       = "feature"
      units      = var.settings.features
      activation = "relu"
    }
    dropout { rate = var.settings.dropout }
    dense { max_norm = 0.25 }
  }
}

evaluate "score" {
  input = train.sinc_eegnet.predictions
  over  = ["fold"]
  by    = ["task"]
}

output "trials" { value = subset.model }
output "model" { value = train.sinc_eegnet }
output "history" { value = train.sinc_eegnet.history }
output "layers" { value = train.sinc_eegnet.layers }
output "scores" { value = evaluate.score }
