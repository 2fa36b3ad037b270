# Fetches PhysioNet's recordings when var.download is above 0.

variable "download" {
  type        = number
  default     = 0
  description = "Number of subjects to download from PhysioNet, up to 36."
}

variable "checksums" {
  type        = path
  default     = null
  description = "Path or URL of the data set's SHA256SUMS.txt. Without it, the files are pinned in gyrus.lock as they first come."
}

variable "mirror" {
  type        = string
  default     = "https://physionet.org/files/eegmat/1.0.0"
  description = "Where the data set is served."
}

download "physionet" {
  sweep     = { subject = formatlist("%02d", range(0, var.download, 1)), task = ["1", "2"] }
  url       = "${var.mirror}/Subject${each.subject}_${each.task}.edf"
  checksums = var.checksums
}

load "downloaded" { input = download.physionet }
