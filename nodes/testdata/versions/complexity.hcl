simulate "raw" {
  runs     = 2
  channels = 2
  rate     = 100
  events {
    labels   = ["a", "b"]
    trials   = 2
    interval = 2
  }
  rhythm {
    channels = ["E1"]
    low      = 8
    high     = 12
    change {
      from       = 0
      to         = 1
      regularity = 0.8
    }
  }
}

# Without noise it sifts in float64, which rounds alike on all processors.
eemd "modes" {
  input = simulate.raw
  imfs  = 2
  noise = 0
  where = each.imf != "residue"
}

hilbert "envelope" { input = eemd.modes }

epoch "runs" {
  input  = simulate.raw
  events = ["a", "b"]
  from   = 0
  to     = 1.5
}

concat "trials" {
  input = epoch.runs
  over  = ["run"]
}

expmse "pointwise" {
  input  = hilbert.envelope
  trials = concat.trials
  over   = ["run"]
  scales = [1, 2]
  width  = 0.3
}

combine "features" {
  input = expmse.pointwise
  over  = ["imf"]
}

crop "means" {
  input = combine.features
  bins  = 2
}

entropy "sample" { input = concat.trials }

entropy "approximate" {
  input   = concat.trials
  measure = "approximate"
}

join "both" {
  inputs = { sample = entropy.sample, approximate = entropy.approximate }
  on     = ["trial", "channel"]
}
