plot "comparison" {
  input   = peaks.measures
  tests   = anova.conditions.pairs
  over    = ["subject", "condition", "measure"]
  type    = "points"
  x       = "condition"
  y       = "value"
  subject = "subject"
  panel   = "measure"
  order   = ["mu_erd", "beta_erd", "beta_ers"]
  shared  = false
  rename  = { value = "Peak change of power", mu_erd = "Mu ERD", beta_erd = "Beta ERD", beta_ers = "Beta ERS" }
}

average "subjects" {
  input = erd.maps
  over  = ["subject"]
}

plot "mean_maps" {
  input   = average.subjects
  over    = ["condition"]
  type    = "heatmap"
  panel   = "condition"
  per_row = 2
  limits  = [-100, 100]
}

plot "subject_maps" {
  input   = erd.maps.significant
  over    = ["condition"]
  type    = "heatmap"
  panel   = "condition"
  per_row = 2
  limits  = [-100, 100]
  title   = "Subject ${each.subject}"
  caption = "Only points that the bootstrap finds significant have a value."
}

output "anova" {
  value       = anova.conditions
  description = "The effect of the condition on each peak, with its observed power."
}

output "comparison" {
  value       = plot.comparison
  description = "Each subject's peaks in the four conditions (the paper's Figure 5)."
}

output "mean_maps" {
  value       = plot.mean_maps
  description = "The maps averaged over subjects, without a mask."
}

output "post_hoc" {
  value       = anova.conditions.pairs
  description = "Paired t-tests between conditions, Bonferroni-corrected within each measure."
}

output "place_anova" {
  value       = anova.places
  description = "The effect of the condition on each peak's frequency and latency."
}

output "place_post_hoc" {
  value       = anova.places.pairs
  description = "Paired t-tests of those between conditions, Bonferroni-corrected within each measure."
}

output "peaks" {
  value       = peaks.measures
  description = "Value (%), frequency (Hz) and latency (s) of each peak (the paper's Table 1)."
}

output "peak_means" {
  value       = summarize.peaks
  description = "Means and standard errors of the peaks (the last rows of Table 1)."
}

output "subject_maps" {
  value       = plot.subject_maps
  description = "Each subject's maps, grey where the bootstrap finds no change (the paper's Figure 4)."
}
