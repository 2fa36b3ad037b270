# Your recordings and anatomy, if var.data is set. Each run is one session with all tasks.

locals { is_kit = lower(var.extension) != "fif" }

load "raw" {
  path = "${var.data}/{subject}/run-{run}.${var.extension}"
  mrk  = local.is_kit ? "${var.data}/{subject}/run-{run}.mrk" : null
  elp  = local.is_kit ? "${var.data}/{subject}/points.elp" : null
}

cortex "subjects" {
  path     = "${var.data}/{subject}/surf/lh.white"
  atlas    = "${var.data}/{subject}/label/lh.aparc.annot"
  vertices = var.vertices
}

forward "subjects" {
  input  = load.raw
  cortex = cortex.subjects
  trans  = "${var.data}/${each.subject}/trans.fif"
}

load "empty_room" { path = var.empty_room }

filter "empty_room" {
  input = load.empty_room
  high  = 0.375 * var.rate
}

covariance "noise" { input = filter.empty_room }
