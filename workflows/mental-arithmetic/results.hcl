plot "statistic" {
  input   = cluster_test.spectra.statistic
  type    = "heatmap"
  outline = cluster_test.spectra.p_values
  title   = "Arithmetic less rest"
  rename  = { statistic = "t" }
}

plot "spectra" {
  input = average.spectra
  over  = ["subject"]
  type  = "line"
  color = "label"
  panel = ["channel"]
  title = "Spectra across subjects"
}

plot "accuracy" {
  input   = evaluate.subjects
  over    = ["method"]
  type    = "points"
  x       = "method"
  y       = "accuracy"
  subject = "subject"
  guides  = [0.5]
  title   = "Accuracy in each held-out subject"
}

t_test "above_chance" {
  input       = evaluate.subjects
  over        = ["method"]
  by          = ["method"]
  value       = "balanced_accuracy"
  expected    = 0.5
  alternative = "greater"
}

output "clusters" {
  value       = cluster_test.spectra
  description = "Clusters of channels and frequencies, for arithmetic less rest."
}

output "accuracy" {
  value       = evaluate.pooled
  description = "Each method's scores, pooled over the held-out subjects. Its p-value counts recordings; above_chance counts people."
}

output "above_chance" { value = t_test.above_chance }
output "subjects" { value = evaluate.subjects }
output "statistic_figure" { value = plot.statistic }
output "spectra_figure" { value = plot.spectra }
output "accuracy_figure" { value = plot.accuracy }
output "bad_channels" { value = bad_channels.prep.reasons }
output "components" { value = ica.eyes.components }
