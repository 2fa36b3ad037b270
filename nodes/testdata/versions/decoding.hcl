load "edf" { path = "../small.edf" }

simulate "raw" {
  runs     = 2
  rate     = 64
  channels = 4
  events {
    labels   = ["a", "b"]
    trials   = 8
    interval = 1.5
    jitter   = 0.2
  }
  rhythm {
    channels = ["E1"]
    low      = 8
    high     = 12
    change {
      events = ["a"]
      from   = 0
      to     = 1
      power  = 0.3
    }
  }
  evoked {
    channels  = ["E2"]
    latency   = 0.2
    amplitude = 1e-5
  }
}

pick "three" {
  input   = simulate.raw
  drop = ["E4"]
}

filter "band" {
  input = pick.three
  low   = 4
  high  = 20
}

epoch "trials" {
  input    = filter.band
  events   = ["a", "b"]
  from     = -0.25
  to       = 1
  baseline = [-0.25, 0]
}

concat "runs" {
  input = epoch.trials
  over  = ["run"]
}

relabel "shuffled" {
  input   = concat.runs
  shuffle = true
}

split "folds" {
  input      = concat.runs
  folds      = 2
  validation = 0.25
}

csp "spatial" {
  input      = split.folds
  components = 2
}

standardize "scaled" { input = csp.spatial }

train "lda" {
  input = standardize.scaled
  lda { shrinkage = "auto" }
}

train "logistic" {
  input = standardize.scaled
  logistic { penalty = "elastic_net" }
}

apply "again" {
  input = split.folds
  model = csp.spatial.model
}

predict "again" {
  input = standardize.scaled
  model = train.lda
}

merge "methods" {
  inputs = { lda = train.lda.predictions, logistic = train.logistic.predictions }
}

select "best" {
  input = merge.methods
  over  = ["branch"]
}

evaluate "score" {
  input = select.best
  over  = ["fold"]
}

xdawn "evoked" {
  input       = split.folds
  components  = 1
  covariances = true
}

tangent_space "evoked" { input = xdawn.evoked }

train "stack" {
  input = tangent_space.evoked
  stack {
    per   = "run"
    folds = 1
    first {
      logistic {}
    }
    second {
      forest { trees = 3 }
    }
  }
}

plot "confusion" {
  input = evaluate.score.confusion
  type  = "confusion"
}
