# The paper's split: four groups of a subject's trials, two to train, one to validate, one to test.

split "groups" {
  input = relabel.classes
  folds = 4

  allow_leakage = "As in the paper, trials of one block of a task are both trained and tested on."
}

split "validation" {
  input     = split.groups
  folds     = 3
  dimension = "validation"
  where     = var.all_splits || each.validation == "1"
}

module "paper" {
  source  = "./decoder"
  folds   = split.validation
  network = var.network
  dropout = var.dropout
  over    = ["fold", "validation", "subject"]
}

# Without that leak: train on one recording session, and test on the other.

split "sessions" {
  input      = relabel.classes
  leave_out  = "run"
  validation = 0.25
}

module "sessions" {
  source  = "./decoder"
  folds   = split.sessions
  network = var.network
  dropout = var.dropout
  over    = ["fold", "subject"]
}

# Across subjects. The paper has no raw input here.

concat "subjects" {
  input = relabel.classes
  where = each.input != "raw"
  over  = ["subject"]
}

split "subjects" {
  input      = concat.subjects
  leave_out  = "subject"
  max_folds  = var.max_folds
  validation = 0.5
}

module "subjects" {
  source  = "./decoder"
  folds   = split.subjects
  network = var.network
  dropout = var.dropout
}

# The three inputs, compared under each split.

merge "scores" {
  inputs    = { paper = module.paper.scores, new_session = module.sessions.scores, new_subject = module.subjects.scores }
  dimension = "split"
  output "accuracy" { description = "Each subject's scores for the three inputs, under the paper's split, on a new session and on a new subject." }
}

t_test "inputs" {
  input   = merge.scores
  over    = ["input"]
  value   = "accuracy"
  compare = "input"
  subject = "subject"
  output "t_tests" { description = "Paired t-tests between the inputs." }
}

wilcoxon "inputs" {
  input   = merge.scores
  over    = ["input"]
  value   = "accuracy"
  compare = "input"
  subject = "subject"
  output "wilcoxon" { description = "Signed-rank tests between the inputs." }
}
