# Fetches PhysioNet's recordings when var.download is above 0.

variable "download" {
  type        = number
  default     = 0
  description = "Number of subjects to download from PhysioNet, up to 109."
}

variable "checksums" {
  type        = path
  default     = null
  description = "Path or URL of the data set's SHA256SUMS.txt. Without it, the files are pinned in gyrus.lock as they first come."
}

variable "mirror" {
  type        = string
  default     = "https://physionet.org/files/eegmmidb/1.0.0"
  description = "Where the data set is served."
}

download "physionet" {
  sweep     = { subject = formatlist("%03d", range(1, var.download + 1, 1)), run = var.runs }
  url       = "${var.mirror}/S${each.subject}/S${each.subject}R${each.run}.edf"
  checksums = var.checksums
}

load "downloaded" { input = download.physionet }
