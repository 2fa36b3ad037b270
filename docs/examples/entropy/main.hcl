# The imagery study's entropy measures and its three inputs, on PhysioNet's EEG.
# gyrus run docs/examples/entropy --var data=eegmmidb

variable "data" { type = path }
variable "ensembles" { default = 20 }

variable "channels" {
  type    = list(string)
  default = null
}

load "raw" {
  path     = "${var.data}/S{subject}/S{subject}R{run}.edf"
  where    = each.subject == "001" && contains(["06", "10", "14"], each.run)
  channels = var.channels
}

# At the paper's rate the modes are the paper's bands.
resample "raw" {
  input = load.raw
  rate  = 400
}

module "features" {
  source     = "../../../workflows/imagery-entropy/features"
  signal     = resample.raw
  events     = { fists = "T1", feet = "T2" }
  task       = 3.6
  ensembles  = var.ensembles
  bands      = [2, 3, 4]
  scales     = 5
  index_size = 500000
  raw_rate   = 100
}

module "agreement" {
  source     = "../../../workflows/imagery-entropy/agreement"
  components = module.features.components
  scales_of  = module.features.scales_of
  subject    = "001"
  window     = 20.48
  index_size = 500000
}

split "runs" {
  input      = module.features.inputs
  leave_out  = "run"
  validation = 0.25
}

module "decoder" {
  source  = "../../../workflows/imagery-entropy/decoder"
  folds   = split.runs
  network = { filters = [16, 32], epochs = 30, batch = 64, steps = 10, learning_rate = 0.001, bins = 4, raw_window = 2, raw_step = 0.1 }
}

evaluate "score" {
  input = module.decoder.predictions
  over  = ["fold"]
}

output "correlations" { value = module.agreement.table }
output "accuracy" { value = evaluate.score }
