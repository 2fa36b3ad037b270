plot "accuracy" {
  input   = merge.scores
  tests   = t_test.inputs
  over    = ["input", "split"]
  type    = "points"
  x       = "input"
  y       = "accuracy"
  subject = "subject"
  panel   = "split"
  order   = ["raw", "power", "expmse"]
  guides  = [1 / length(each.classes)]
  rename  = { raw = "Raw", power = "Band power", expmse = "expMSE", paper = "The paper's split (leaky)", new_session = "New session", new_subject = "New subject" }
  output "accuracy_figures" { description = "The accuracies, joined by subject (panels A of the paper's Figures 3 to 6)." }
}

merge "sensitivity" {
  inputs    = { paper = module.paper.mean_sensitivity, new_subject = module.subjects.mean_sensitivity }
  dimension = "split"
}

plot "sensitivity" {
  input  = merge.sensitivity
  type   = "heatmap"
  x      = "feature"
  y      = "channel"
  panel  = "label"
  rename = { channel = "Region", feature = each.input == "power" ? "IMF" : "IMF, component and scale" }
  output "sensitivity_maps" { description = "How each region's expMSE or band power raises a class's score, averaged over subjects (panels B of Figures 3 to 6)." }
}

rows "expmse" {
  input = merge.sensitivity
  where = each.input == "expmse"
  output "sensitivity" { description = "The maps of expMSE, by region, band (imf), component and scale." }
}

rows "power" {
  input = merge.sensitivity
  where = each.input == "power"
  output "power_sensitivity" { description = "The maps of band power, by region and band (imf)." }
}

plot "modes" {
  input    = module.features.modes
  where    = each.subject == var.example_subject
  type     = "traces"
  channels = [var.regions == null ? "precentral-lh" : var.regions[0]]
  to       = 2
  title    = "IMF ${each.imf}"
  output "modes" { description = "Two seconds of each IMF of one region (Figure 1, left)." }
}

psd "modes" {
  input = module.features.modes
  where = each.subject == var.example_subject && each.imf != "residue"
  low   = 1
}

plot "spectra" {
  input = psd.modes
  over  = ["subject", "run", "imf"]
  type  = "line"
  x     = "frequency"
  color = "imf"
  error = "none"
  log   = true
  output "spectra" { description = "The spectra of the IMFs, averaged over regions (Figure 1, right)." }
}

output "correlations" {
  value       = module.agreement.table
  description = "Mean and SD, over regions, of the correlation of expMSE with SampEn and ApEn (Tables 1 to 4)."
}

output "filled" {
  value       = module.features.filled
  description = "The share of expMSE's points that had no match and were interpolated."
}
