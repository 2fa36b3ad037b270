# Each archive beside this file is what a release stored when it ran this workflow.
# Leave the workflow as it is: later releases must keep running it.

simulate "raw" {
  runs         = 2
  channels     = 6
  channel_type = "mag"
  rate         = 32
  head {}

  events {
    labels   = ["a", "b"]
    trials   = 6
    interval = 1
  }
}

cortex "template" { vertices = 100 }

forward "sphere" {
  input  = simulate.raw
  cortex = cortex.template
}

epoch "runs" {
  input  = simulate.raw
  events = ["a", "b"]
  from   = 0
  to     = 0.5
}

covariance "noise" { input = simulate.raw }

inverse "currents" {
  input      = epoch.runs
  forward    = forward.sphere
  covariance = covariance.noise
}

concat "all" {
  input = epoch.runs
  over  = ["run"]
}

split "folds" {
  input     = concat.all
  leave_out = "run"
}

standardize "scaled" { input = split.folds }

csp "spatial" {
  input      = split.folds
  components = 2
}

train "linear" {
  input = csp.spatial
  lda {}
}

train "network" {
  input = standardize.scaled

  network {
    epochs = 2
    gru { units = 2 }
  }
}

evaluate "score" {
  input = train.linear.predictions
  over  = ["fold"]
}

average "classes" { input = concat.all }

regions "series" { input = inverse.currents }

plot "confusion" {
  input = evaluate.score.confusion
  type  = "confusion"
}

output "accuracy" { value = evaluate.score }
output "averages" { value = average.classes }
output "confusion" { value = plot.confusion }
output "linear" { value = train.linear }
output "network" { value = train.network }
output "regions" { value = regions.series }
