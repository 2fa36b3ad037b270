simulate "raw" {
  subjects = 5
  channels = 9
  rate     = 128
  faults   = ["flat_channel"]
  head {}
  events {
    labels   = ["a", "b"]
    trials   = 6
    interval = 1.5
    jitter   = 0.5
  }
}

bad_channels "found" { input = simulate.raw }

epoch "trials" {
  input  = simulate.raw
  events = ["a", "b"]
  after  = ["a", "b"]
  from   = -0.5
  to     = 0.5
}

time_frequency "power" {
  input       = epoch.trials
  frequencies = [10, 20]
  cycles      = 3
  decimate    = 8
  average     = true
}

baseline "change" { input = time_frequency.power }

measure "late" {
  input = baseline.change
  from  = 0
}

cluster_test "labels" {
  input   = baseline.change
  over    = ["subject"]
  compare = "label"
}

connectivity "lagged" {
  input   = simulate.raw
  measure = "wpli"
  bands   = { alpha = [8, 13] }
}

train "delay" {
  input     = epoch.trials
  target    = "previous_delay"
  over_time = "each"
  ridge { c = 1e9 }
}
