simulate "meg" {
  channels     = 24
  channel_type = "mag"
  rate         = 100
  head {}

  events {
    labels   = ["a", "b"]
    trials   = 6
    interval = 1
  }

  background { amplitude = 1e-13 }
  blinks { amplitude = 1e-12 }
  heartbeats { amplitude = 5e-13 }

  evoked {
    regions   = ["precentral-lh"]
    events    = ["a"]
    amplitude = 1e-12
    latency   = 0.2
  }

  t_map {
    name    = "a"
    regions = ["precentral-lh"]
  }
}

cortex "template" { vertices = 300 }

forward "sphere" {
  input  = simulate.meg
  cortex = cortex.template
}

epoch "trials" {
  input  = simulate.meg
  events = ["a", "b"]
  from   = -0.3
  to     = 0.4
}

covariance "baseline" { input = epoch.trials }

inverse "linear" {
  input      = simulate.meg
  forward    = forward.sphere
  covariance = covariance.baseline
  sweep      = { method = ["minimum_norm", "dspm", "sloreta"] }
  method     = each.method
}

regions "series" { input = inverse.linear }

cortex_map "volume" {
  path   = "gradient.nii"
  cortex = cortex.template
}

prior "fmri" {
  input  = simulate.meg.t_maps
  cortex = cortex.template
}

inverse "bayes" {
  input   = epoch.trials
  forward = forward.sphere
  prior   = prior.fmri
  method  = "bayes"

  bayes {
    from      = 0
    window    = 0.2
    vertex_share = 1
  }
}

vertices "currents" {
  input = inverse.bayes
  size  = 4
}

train "sparse" {
  input = vertices.currents
  sparse_logistic { max_iterations = 5 }
}

weights "regions" {
  input  = train.sparse
  cortex = cortex.template
}

connectivity "currents" { input = vertices.currents }

plot "cortex" {
  input  = weights.regions
  type   = "cortex"
  value  = "weight"
  cortex = cortex.template
}
