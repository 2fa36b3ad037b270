output "accuracy" {
  value       = evaluate.accuracy
  description = "Three-class accuracy of each subject in each condition."
}

output "comparison" {
  value       = plot.comparison
  description = "Sensors against currents (the paper's Figure 4A)."
}

output "above_chance" {
  value       = permutation_test.chance
  description = "Each condition against chance, across subjects."
}

output "against_sensors" {
  value       = permutation_test.sensors
  description = "Each condition against the sensors, paired by subject."
}

output "between_priors" {
  value       = permutation_test.priors
  description = "Each pair of priors, paired by subject."
}

output "confusion_anova" {
  value       = anova.confusion
  description = "For each task, whether its three predictions are equally common (Figure 4B)."
}

output "confusion_post_hoc" {
  value       = anova.confusion.pairs
  description = "Paired t-tests between those predictions, with Holm's correction."
}

output "confusion" {
  value       = plot.confusion
  description = "Which tasks are mistaken for which (Figure 4B)."
}

output "two_classes" {
  value       = evaluate.pairs
  description = "Accuracy for each pair of tasks."
}

output "settings" {
  value       = plot.settings
  description = "Validation accuracy for each m0 and gamma0 at p = 0.01 (Figure 3)."
}

output "thresholds" {
  value       = evaluate.thresholds
  description = "Accuracy at each threshold of the own priors (Table 1)."
}

output "choices" {
  value       = select.bestcond.choice
  description = "What was chosen for Bestcond in each fold (Table 1)."
}

output "areas" {
  value       = prior.own.summary
  description = "The number of vertices in each own prior (Table 1)."
}

output "sensor_map" {
  value       = plot.sensor_weights
  description = "Mean normalised weights of the sensors (Figures 5 and 7)."
}

output "region_map" {
  value       = plot.region_weights
  description = "Mean normalised weights of the regions, from Bestcond (Figure 7)."
}

output "sensor_weights" {
  value       = weights.sensors
  description = "Each subject's weights by sensor, and how often each was selected (Figure 5)."
}

output "vertex_weights" {
  value       = weights.vertices
  description = "The same by vertex (Figure 6)."
}

output "region_weights" {
  value       = weights.regions
  description = "The same by region."
}

output "sensor_anova" {
  value       = anova.sensors
  description = "The effects of sensor and task on the weights."
}

output "region_anova" {
  value       = anova.regions
  description = "The effects of region and task on the weights."
}

output "sensor_post_hoc" {
  value       = anova.sensors.pairs
  description = "Paired t-tests between the sensors' weights, and between the tasks', with Holm's correction (Figure 7)."
}

output "region_post_hoc" {
  value       = anova.regions.pairs
  description = "The same for regions."
}

output "courses" {
  value       = plot.courses
  description = "Each task's mean at the sensors and vertices with the largest weights (Figures 5 and 6). These trials chose them, so differences are overstated."
}

output "sensor_correlation" {
  value       = plot.sensor_correlation
  description = "Correlation of the sensors, averaged over subjects (Figure 8)."
}

output "vertex_correlation" {
  value       = plot.vertex_correlation
  description = "Correlation of each subject's currents (Figure 9, left)."
}

output "connections" {
  value       = plot.connections
  description = "The vertex weights under each subject's best prior, and the edges with |r| > 0.6 from the largest (Figure 9, right)."
}
