# The same decoding under every combination of five choices, with var.multiverse.

variable "multiverse" {
  type        = bool
  default     = false
  description = "Also run CSP and LDA under every combination of var.choices, and tell which of them matter."
}

variable "choices" {
  type = object({
    low        = list(number)
    high       = list(number)
    window     = map(list(number))
    components = list(number)
  })
  default = {
    low        = [1, 8, 14]
    high       = [20, 30, 40]
    window     = { early = [0, 2], late = [2, 4], whole = [0.5, 3.5] }
    components = [2, 4, 6]
  }
  description = "Options of the multiverse: band edges in Hz, named windows in s, and numbers of spatial filters. Each runs with and without an average reference."
}

reference "varied" {
  input = reject.annotated
  sweep = { reference = ["recorded", "average"] }
  skip  = each.reference == "recorded"
}

filter "varied" {
  input = reference.varied
  sweep = { low = var.choices.low, high = var.choices.high }
  low   = each.low
  high  = each.high
  where = each.low < each.high
}

epoch "varied" {
  input  = filter.varied
  sweep  = { window = var.choices.window }
  events = var.events
  from   = each.window[0]
  to     = each.window[1]
}

concat "varied" {
  input = epoch.varied
  over  = ["run"]
}

split "varied" {
  input     = concat.varied
  leave_out = "run"
}

csp "varied" {
  input      = split.varied
  sweep      = { components = var.choices.components }
  components = each.components
}

train "varied" {
  input = csp.varied
  lda {}
}

evaluate "varied" {
  input = train.varied.predictions
  over  = ["fold"]
}

locals {
  multiverse = ["subject", "reference", "low", "high", "window", "components"]
}

marginal_effects "choices" {
  input = evaluate.varied
  over  = local.multiverse
  value = "accuracy"
}

plot "specifications" {
  input  = evaluate.varied
  over   = local.multiverse
  type   = "specification"
  y      = "accuracy"
  guides = [1 / length(var.events)]
  rename = { low = "Lower edge (Hz)", high = "Upper edge (Hz)" }
}

output "specifications" {
  value       = var.multiverse ? plot.specifications : null
  description = "The pipelines in the order of their accuracy, above the options that each has taken."
}

output "effects" {
  value       = var.multiverse ? marginal_effects.choices : null
  description = "How much each option changes the accuracy, averaged over the other choices."
}

output "multiverse" {
  value       = var.multiverse ? evaluate.varied : null
  description = "Scores of each subject under each pipeline."
}
