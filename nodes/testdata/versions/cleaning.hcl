simulate "raw" {
  channels = ["Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "Oz"]
  rate     = 128

  events {
    labels   = ["a", "b"]
    trials   = 6
    interval = 3
  }

  evoked {
    channels  = ["Fp1", "Fp2"]
    amplitude = 2e-4
    latency   = 2
    width     = 0.06
  }
}

montage "placed" { input = simulate.raw }

notch "mains" {
  input     = montage.placed
  frequency = 50
}

filter "fir" {
  input  = notch.mains
  method = "fir"
  low    = 1
  high   = 40
}

filter "causal" {
  input  = filter.fir
  high   = 40
  causal = true
}

resample "slower" {
  input = filter.causal
  rate  = 100
}

interpolate "mended" {
  input    = resample.slower
  channels = ["C4"]
}

reference "average" { input = interpolate.mended }

detect "blinks" {
  input    = reference.average
  artefact = "blink"
}

ssp "projected" {
  input  = detect.blinks
  events = ["blink"]
}

ica "unmixed" {
  input      = reference.average
  components = 2
  drop_like  = ["Fp1"]
}

epoch "trials" {
  input  = ssp.projected
  events = ["a", "b"]
  from   = -1
  to     = 1.5
}

reject "kept" {
  input        = epoch.trials
  peak_to_peak = 1e-3
  drop       = [3]
}

bin "coarse" {
  input = reject.kept
  width = 0.1
  from  = 0
}

average "evoked" { input = bin.coarse }

psd "spectrum" { input = ica.unmixed }

band_power "bands" {
  input = reject.kept
  bands = { mu = [8, 13], beta = [14, 30] }
}

erd "map" {
  input     = ssp.projected
  trials    = reject.kept
  baseline  = [-1, -0.2]
  low       = 8
  high      = 10
  resamples = 0
}

peaks "deepest" {
  input = erd.map
  sign  = "negative"
}
