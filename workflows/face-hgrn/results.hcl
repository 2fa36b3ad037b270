plot "methods" {
  input   = evaluate.subjects
  tests   = wilcoxon.against_hgrn
  over    = ["subject", "method"]
  type    = "points"
  x       = "method"
  y       = "accuracy"
  subject = "subject"
  guides  = [0.5]
}

plot "confusion" {
  input = evaluate.hgrn.confusion
  type  = "confusion"
}

plot "weights" {
  input = occlusion.weights
  over  = ["subject"]
  type  = "scalp"
  panel = "subject"
}

plot "waves" {
  input  = rows.at_best_channel
  over   = ["subject"]
  type   = "line"
  x      = "time"
  y      = "value"
  color  = "label"
  panel  = "subject"
  error  = "none"
  rename = { value = "Mean z-score" }
}

output "accuracy" {
  value       = evaluate.subjects
  description = "Each method's scores on each held-out subject (the paper's Table 1)."
}

output "methods" {
  value       = plot.methods
  description = "The accuracies, joined by subject."
}

output "wilcoxon" {
  value       = wilcoxon.against_hgrn
  description = "Signed-rank tests of each baseline against HGRN (the paper's Table 2, which prints p_value)."
}

output "confusion" {
  value       = plot.confusion
  description = "HGRN's predictions over all subjects (the paper's Figure 4)."
}

output "classes" {
  value       = evaluate.hgrn.classes
  description = "HGRN's recall, precision and F1."
}

output "channel_maps" {
  value       = var.data != null && var.sensors == null ? null : plot.weights # DecMeg2014 has no positions
  description = "How well each sensor decodes by itself, scaled from 0 to 1 (the paper's Figures 5 and 6)."
}

output "channel_weights" {
  value       = occlusion.weights
  format      = "csv"
  description = "The values behind the maps."
}

output "best_channel" {
  value       = plot.waves
  description = "The class averages of the z-scored trials at each subject's best sensor (the paper's Figure 7). The sensor was chosen on these trials, so the difference is overstated."
}
