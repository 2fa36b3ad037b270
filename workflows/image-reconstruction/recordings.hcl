# Your data, in the layouts that the README describes.

locals {
  # The authors' files lie in the published folders, or all in one.
  published = { visual = "03_Remove_Bad_Trial_and_Eye_Artifact", imagined = "04_Imagination", images = "Class_Images_Selected" }
  found     = { for part, name in local.published : part => "${var.data}/${name}" if exists("${var.data}/${name}") }
  images    = coalesce(var.images, lookup(local.found, "images", "${var.data}/images"))
  listed    = var.image_list == null && var.images == null && can(local.found.images)

  recorded = {
    raw        = load.raw
    continuous = var.recordings != null
    pooled     = ["subject"]
    images     = local.images
    image_list = local.listed ? "${local.images}/Image_Stimuli_Full.csv" : var.image_list
  }
  image_column = local.source.continuous ? "image" : "images"
}

load "raw" {
  path        = "${var.data}/{subject}_{task}.${var.recordings}"
  events_file = "${var.data}/{subject}_{task}_events.tsv"
  sensors     = var.sensors
  where       = contains(var.subjects, each.subject) && contains(["visual", "imagined"], each.task)
}

load "cleaned" {
  sweep = { task = ["visual", "imagined"] }
  path = {
    visual   = "${try(local.found.visual, var.data)}/Block_Sub{subject}_Remove_Eye.mat"
    imagined = "${try(local.found.imagined, var.data)}/Imagine_Sub{subject}.mat"
  }[each.task]
  samples = "data"
  axes    = ["trial", "channel", "time"]
  labels  = "labels"
  columns = each.task == "visual" ? ["images"] : null
  rate    = 250
  start   = 0
  unit    = "uV"
  sensors = var.sensors
  where   = contains(var.subjects, each.subject)
}
