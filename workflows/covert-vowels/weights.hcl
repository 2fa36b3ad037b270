# Figures 5 to 7: the sensors, vertices and regions that the classifiers use.

weights "sensors" {
  input = train.classifier
  where = each.condition == "eeg"
  over  = concat(["condition"], local.folds)
  output "sensor_weights" { description = "Each subject's weights by sensor, and how often each was selected (Figure 5)." }
}

weights "vertices" {
  input = train.classifier
  where = each.condition == "bestcond"
  over  = concat(["condition"], local.folds)
  output "vertex_weights" { description = "The same by vertex (Figure 6)." }
}

weights "regions" {
  input  = train.classifier
  where  = each.condition == "bestcond"
  cortex = local.source.cortex
  over   = concat(["condition"], local.folds)
  output "region_weights" { description = "The same by region." }
}

anova "sensors" {
  input  = weights.sensors
  over   = ["subject"]
  value  = "weight"
  within = ["channel", "label"]
  output "sensor_anova" { description = "The effects of sensor and task on the weights." }
}

output "sensor_post_hoc" {
  value       = anova.sensors.pairs
  description = "Paired t-tests between the sensors' weights, and between the tasks', with Holm's correction (Figure 7)."
}

anova "regions" {
  input  = weights.regions
  over   = ["subject"]
  value  = "weight"
  within = ["region", "label"]
  output "region_anova" { description = "The effects of region and task on the weights." }
}

output "region_post_hoc" {
  value       = anova.regions.pairs
  description = "The same for regions."
}

plot "sensor_weights" {
  input = weights.sensors
  over  = ["subject"]
  type  = "scalp"
  value = "weight"
  panel = "label"
  order = ["a", "i"]
  output "sensor_map" { description = "Mean normalised weights of the sensors (Figures 5 and 7)." }
}

plot "region_weights" {
  input  = weights.regions
  cortex = local.source.cortex
  over   = ["subject"]
  type   = "cortex"
  value  = "weight"
  panel  = "label"
  order  = ["a", "i"]
  output "region_map" { description = "Mean normalised weights of the regions, from Bestcond (Figure 7)." }
}

# Seeds need one prior for each subject: the setting with the best validation score over all folds.
# Its classifiers give the weights. Its currents score nothing, so they are fitted to all trials.

evaluate "overall" {
  input = module.inner.predictions
  role  = "validation"
  over  = concat(["inner"], local.folds)
}

select "model" {
  input  = module.own.model
  scores = evaluate.overall
  over   = ["threshold", "m0", "gamma0"]
}

weights "seeds" {
  input = select.model
  over  = local.folds
}

module "all_trials" {
  source   = "./decoder"
  trials   = concat.subject
  prior    = prior.own
  settings = local.decoder
  sweep    = { m0 = var.m0, gamma0 = var.gamma0 }
}

select "currents" {
  input  = module.all_trials.currents
  scores = evaluate.overall
  over   = ["threshold", "m0", "gamma0"]
}

# Figures 5 and 6, right: time courses where the weights are largest.

merge "weights" { inputs = { sensors = weights.sensors, vertices = weights.seeds } }
merge "trials" { inputs = { sensors = concat.subject, vertices = select.currents } }
average "tasks" { input = merge.trials }

rows "seeds" {
  input   = merge.weights
  by      = ["label"]
  largest = "weight"
  count   = 2
}

rows "courses" {
  input    = average.tasks
  matching = rows.seeds
  on       = ["channel"]
}

plot "courses" {
  input  = rows.courses
  type   = "line"
  x      = "time"
  y      = "value"
  color  = "label"
  panel  = "channel"
  order  = ["a", "i"]
  shared = false
  title  = "Subject ${each.subject}"
  output "courses" { description = "Each task's mean at the sensors and vertices with the largest weights (Figures 5 and 6). These trials chose them, so differences are overstated." }
}

# Figures 8 and 9: correlations during the imagery.

crop "imagery" {
  input = merge.trials
  from  = 1
  to    = 2
  skip  = each.branch == "vertices"
}

connectivity "pairs" {
  input = crop.imagery
  seeds = rows.seeds
}

plot "sensor_correlation" {
  input  = connectivity.pairs
  where  = each.branch == "sensors"
  over   = ["subject", "branch"]
  type   = "heatmap"
  panel  = "label"
  order  = ["a", "i"]
  limits = [-1, 1]
  output "sensor_correlation" { description = "Correlation of the sensors, averaged over subjects (Figure 8)." }
}

plot "vertex_correlation" {
  input  = connectivity.pairs
  where  = each.branch == "vertices"
  over   = ["branch"]
  type   = "heatmap"
  panel  = "label"
  order  = ["a", "i"]
  limits = [-1, 1]
  title  = "Subject ${each.subject}"
  output "vertex_correlation" { description = "Correlation of each subject's currents (Figure 9, left)." }
}

plot "connections" {
  input  = weights.seeds
  edges  = connectivity.pairs.edges
  where  = each.branch == "vertices"
  over   = ["branch"]
  cortex = local.source.cortex
  type   = "cortex"
  value  = "weight"
  panel  = "label"
  order  = ["a", "i"]
  title  = "Subject ${each.subject}"
  output "connections" { description = "The vertex weights under each subject's best prior, and the edges with |r| > 0.6 from the largest (Figure 9, right)." }
}
