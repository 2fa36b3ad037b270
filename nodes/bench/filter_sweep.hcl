variable "data" { type = path }

load "raw" { path = "${var.data}/Subject{subject}_{task}.edf" }

filter "band" {
  input = load.raw
  sweep = { low = [0.5, 1, 2, 4], high = [30, 40, 45] }
  low   = each.low
  high  = each.high
}

epoch "windows" {
  input = filter.band
  sweep = { window = [1, 2, 4] }
  every = each.window
  from  = 0
  to    = each.window
}

band_power "bands" {
  input = epoch.windows
  bands = { theta = [4, 8], alpha = [8, 13], beta = [13, 30] }
}

summarize "power" {
  input = band_power.bands
  by    = ["band"]
}

output "power" { value = summarize.power }
