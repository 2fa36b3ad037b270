# Your recordings, anatomy and t-maps, if var.data is set.

locals { recorded = { raw = montage.placed, cortex = cortex.common, head = forward.head, t_maps = cortex_map.t, contrasts = ["contrast"] } }

load "raw" { path = "${var.data}/${var.recordings}" }

montage "placed" {
  input = load.raw
  path  = var.positions == null ? null : "${var.data}/${replace(var.positions, "{subject}", each.subject)}"
}

cortex "common" {
  path     = "${var.data}/${var.surface}"
  atlas    = "${var.data}/${var.regions}"
  vertices = var.vertices
}

# Dipoles along the normals of the cortex, in layers of tissue.
forward "head" {
  input     = concat.subject
  cortex    = cortex.common
  bem       = [for file in var.bem : "${var.data}/${replace(file, "{subject}", each.subject)}"]
  trans     = var.fiducials != null ? null : "${var.data}/${replace(var.trans, "{subject}", each.subject)}"
  fiducials = var.fiducials
}

cortex_map "t" {
  path   = "${var.data}/${var.t_maps}"
  cortex = cortex.common
}
