# One figure of each type, for the tests and for looking at.

simulate "raw" {
  subjects = 6
  channels = ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"]
  rate     = 100

  events {
    labels   = ["left", "right"]
    interval = 4
  }

  evoked {
    channels  = ["C3"]
    events    = ["right"]
    amplitude = 1e-5
    latency   = 0.3
    width     = 0.08
  }

  rhythm {
    channels = ["C4"]
    low      = 9
    high     = 13

    change {
      events = ["left"]
      from   = 0.2
      to     = 1.5
      power  = 0.3
    }
  }
}

epoch "trials" {
  input    = simulate.raw
  events   = ["left", "right"]
  from     = -1
  to       = 2
  baseline = [-1, 0]
}

average "evoked" { input = epoch.trials }

rows "central" {
  input = average.evoked
  over  = ["subject", "run"]
  only  = { channel = ["C3", "C4"] }
}

plot "line" {
  input  = rows.central
  type   = "line"
  x      = "time"
  y      = "value"
  color  = "label"
  panel  = "channel"
  guides = [0]
  title  = "Evoked <b>responses</b> & \"more\""
  rename = { value = "Amplitude" }
}

psd "spectrum" { input = simulate.raw }

plot "spectrum" {
  input = psd.spectrum
  over  = ["subject", "run"]
  type  = "line"
  color = "channel"
  error = "none"
  log   = true
}

band_power "bands" {
  input    = simulate.raw
  bands    = { theta = [4, 8], alpha = [8, 13], beta = [13, 30] }
  decibels = true
}

rows "motor" {
  input = band_power.bands
  over  = ["subject", "run"]
  only  = { channel = ["C3", "Cz", "C4"] }
}

anova "channels" {
  input  = rows.motor
  by     = ["band"]
  within = ["channel"]
}

plot "points" {
  input   = rows.motor
  type    = "points"
  x       = "channel"
  panel   = "band"
  subject = "subject"
  tests   = anova.channels.pairs
}

plot "matrix" {
  input = rows.motor
  type  = "heatmap"
  x     = "band"
  y     = "channel"
}

rows "moments" {
  input = average.evoked
  over  = ["subject", "run"]
  only  = { time = [0, 0.3], label = "right" }
}

plot "scalp" {
  input = rows.moments
  type  = "scalp"
  value = "value"
  panel = "time"
}

pick "right_hemisphere" {
  input    = epoch.trials
  channels = ["C4"]
  where    = each.subject == "001"
}

erd "map" {
  input    = simulate.raw
  trials   = pick.right_hemisphere
  where    = each.subject == "001"
  baseline = [-1, -0.2]
  high     = 30
}

plot "time_frequency" {
  input  = erd.map
  over   = ["subject", "run"]
  type   = "heatmap"
  panel  = "label"
  limits = [-100, 100]
}

split "folds" {
  input = epoch.trials
  folds = 2
}

csp "spatial" { input = split.folds }

train "classifier" {
  input = csp.spatial
  lda {}
}

evaluate "score" {
  input = train.classifier.predictions
  over  = ["fold"]
}

plot "confusion" {
  input = evaluate.score.confusion
  over  = ["subject", "run"]
  type  = "confusion"
}

plot "bars" {
  input  = evaluate.score.classes
  over   = ["subject", "run"]
  type   = "bars"
  x      = "label"
  y      = ["recall", "precision"]
  guides = [0.5]
}

plot "scatter" {
  input = evaluate.score
  over  = ["subject", "run"]
  type  = "scatter"
  x     = "accuracy"
  y     = "auc"
}

output "line" { value = plot.line }
output "spectrum" { value = plot.spectrum }
output "points" { value = plot.points }
output "matrix" { value = plot.matrix }
output "scalp" { value = plot.scalp }
output "time_frequency" { value = plot.time_frequency }
output "confusion" { value = plot.confusion }
output "bars" { value = plot.bars }
output "scatter" { value = plot.scatter }
output "anova" { value = anova.channels }
