workflow {
  title       = "Decoding and reconstructing seen and imagined images"
  description = "Sinc-EEGNet with attention, and a conditional GAN, after Shimizu and Srinivasan (2022)."
  strict      = true
}

locals {
  simulated    = var.data == null
  continuous   = local.simulated || var.recordings != null
  image_column = local.continuous ? "image" : "images"
  blocks       = "The published split: each class is one block, and its trials are dealt to train and test."
}

# Continuous recordings

load "raw" {
  path        = "${var.data}/{subject}_{task}.${var.recordings}"
  events_file = "${var.data}/{subject}_{task}_events.tsv"
  sensors     = var.sensors
  where       = contains(var.subjects, each.subject) && contains(["visual", "imagined"], each.task)
}

module "clean" {
  source       = "./clean"
  input        = local.simulated ? simulate.raw : load.raw
  classes      = var.classes
  peak_to_peak = var.peak_to_peak
  eye_channels = var.eye_channels
}

# The authors' files hold trials that are cleaned already. They lie in the published folders, or all in one.

locals {
  published = { visual = "03_Remove_Bad_Trial_and_Eye_Artifact", imagined = "04_Imagination", images = "Class_Images_Selected" }
  found     = local.simulated ? {} : { for part, name in local.published : part => "${var.data}/${name}" if exists("${var.data}/${name}") }

  image_folder = var.images != null || local.simulated ? var.images : lookup(local.found, "images", "${var.data}/images")
  image_list   = var.image_list == null && var.images == null && can(local.found.images) ? "${local.image_folder}/Image_Stimuli_Full.csv" : var.image_list
}

load "visual" {
  path    = "${try(local.found.visual, var.data)}/Block_Sub{subject}_Remove_Eye.mat"
  samples = "data"
  axes    = ["trial", "channel", "time"]
  labels  = "labels"
  columns = ["images"]
  rate    = 250
  start   = 0
  unit    = "uV"
  sensors = var.sensors
  where   = contains(var.subjects, each.subject)
}

load "imagined" {
  path    = "${try(local.found.imagined, var.data)}/Imagine_Sub{subject}.mat"
  samples = "data"
  axes    = ["trial", "channel", "time"]
  labels  = "labels"
  rate    = 250
  start   = 0
  unit    = "uV"
  sensors = var.sensors
  where   = contains(var.subjects, each.subject)
}

merge "cleaned" {
  inputs    = { visual = load.visual, imagined = load.imagined }
  dimension = "task"
}

# Both kinds of data

reference "average" {
  input = local.continuous ? module.clean.trials : merge.cleaned
}

standardize "z" {
  input = reference.average
  per   = "trial"
  ddof  = 1
}

crop "half_second" {
  input = standardize.z
  from  = 0
  to    = 0.5
}

concat "task" {
  input = crop.half_second
  over  = local.simulated ? ["subject", "run"] : ["subject"]
}

# The paper's split, 80 : 10 : 10. A seen image is on one side for all subjects.

split "paper" {
  input         = concat.task
  test          = 0.1
  validation    = 1 / 9
  group         = each.task == "visual" ? local.image_column : null
  allow_leakage = local.blocks
}

concat "paper" {
  input = split.paper
  over  = ["task"]
}

module "pooled" {
  source     = "./decode"
  input      = concat.paper
  targets    = image_features.shown
  column     = local.image_column
  settings   = var.classifier
  seeds      = var.seeds
  history_by = "task"
}

# Each subject's imagery, alone or with everyone's seen trials.
module "each_subject" {
  source   = "./decode"
  input    = concat.paper
  targets  = image_features.shown
  column   = local.image_column
  settings = var.classifier
  seeds    = var.seeds
  models   = ["imagine", "mix"]
  scopes   = slice(var.subjects, 0, min(var.own_models, length(var.subjects)))
}

# A split that blocks cannot leak through.

concat "everyone" {
  input = concat.task
  over  = ["task"]
}

split "subjects" {
  input      = concat.everyone
  leave_out  = "subject"
  max_folds  = var.max_folds
  validation = 0.1
}

module "new_subject" {
  source   = "./decode"
  input    = split.subjects
  targets  = image_features.shown
  column   = local.image_column
  settings = var.classifier
}

merge "accuracy" {
  inputs = {
    paper             = module.pooled.scores
    paper_by_subject  = module.each_subject.scores
    new_subject       = module.new_subject.scores
    drift_paper       = module.drift_paper.scores
    drift_new_subject = module.drift_new_subject.scores
  }
  dimension = "protocol"
}

summarize "accuracy" {
  input = merge.accuracy
  value = "accuracy"
  over  = ["seed"]
  by    = ["task"]
}

plot "accuracy" {
  input = merge.accuracy
  where = each.scope == "all"
  over  = ["protocol", "model", "scope", "seed"]
  type  = "bars"
  x     = "protocol"
  y     = "accuracy"
  color = "model"
  panel = "task"
  order = ["paper", "new_subject", "drift_paper", "drift_new_subject", "visual", "imagine", "mix"]
  title = "Accuracy on held-out trials"
  rename = {
    paper       = "paper", new_subject = "new subject",
    drift_paper = "drift, paper", drift_new_subject = "drift, new subject",
  }
}

plot "curves" {
  input = module.pooled.history
  over  = ["model", "scope", "seed", "fold"]
  type  = "line"
  x     = "epoch"
  y     = "loss"
  color = "model"
  panel = "role"
  title = "Cross-entropy while training on the paper's split"
}

plot "accuracy_curves" {
  input = module.pooled.history
  over  = ["model", "scope", "seed", "fold"]
  type  = "line"
  x     = "epoch"
  y     = "accuracy"
  color = "model"
  panel = "role"
  title = "Accuracy while training on the paper's split"
}

output "accuracy" {
  value       = merge.accuracy
  description = "Scores of every model on held-out seen and imagined trials. Scope is the subject whose imagery it learned from."
}

output "mean_accuracy" {
  value       = summarize.accuracy
  description = "The same over seeds (the paper's Table 3)."
}

output "accuracy_figure" {
  value       = plot.accuracy
  description = "The paper's split beside leaving one subject out, and both on simulated drift that carries no response."
}

output "curves" {
  value       = plot.curves
  description = "The loss while training, also on each task's validation trials (the paper's Figure 2, below)."
}

output "accuracy_curves" {
  value       = plot.accuracy_curves
  description = "The same for accuracy (Figure 2, above)."
}
