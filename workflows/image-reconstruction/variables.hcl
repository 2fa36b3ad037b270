# Data

variable "data" {
  type        = path
  default     = null
  description = "Folder of the authors' .mat files, or of continuous recordings. Without it all is simulated."
}

variable "recordings" {
  type        = string
  default     = null
  description = "Suffix of continuous recordings, such as \"edf\" or \"vhdr\". Without it, data holds the authors' files."
}

variable "sensors" {
  type        = path
  default     = null
  description = "Names and positions of the electrodes. Scalp maps of the authors' files need them; 10-05 names do not."
}

variable "images" {
  type        = path
  default     = null
  description = "Folder of the images that were shown; by default Class_Images_Selected or images, in data. Simulated trials name them CLASS/1, CLASS/2 and so on."
}

variable "image_list" {
  type        = path
  default     = null
  description = "List of the images and their classes, if their first sub-folder is not the trials' label."
}

variable "judge_images" {
  type        = path
  default     = null
  description = "Other images of the same classes, a sub-folder for each label, to train the classifier that scores reconstructions."
}

variable "resnet" {
  type        = path
  default     = null
  description = "ResNet's weights as safetensors. Without them the study trains small image networks itself."
}

variable "resnet_depth" {
  type        = number
  default     = 101
  description = "Which ResNet the weights are for."
}

variable "subjects" {
  type        = list(string)
  default     = ["001", "002", "003", "004"]
  description = "Subjects to analyse."
}

# Cleaning of continuous recordings

variable "classes" {
  type        = list(string)
  default     = ["circle", "square", "triangle", "cross", "ring"]
  description = "Labels of the events, one for each half second of seeing or imagining. The simulation draws these shapes."
}

variable "peak_to_peak" {
  type        = number
  default     = 500e-6
  description = "Trials with a larger range, in volts, are dropped. Blinks should pass, since ICA removes them."
}

variable "eye_channels" {
  type        = list(string)
  default     = ["Fp1", "Fp2"]
  description = "Independent components that correlate with these are removed."
}

# Sinc-EEGNet

variable "classifier" {
  type = object({
    filters       = number, hidden = number, features = number, dropout = number,
    learning_rate = number, batch = number, epochs = number, patience = number,
  })
  default = {
    filters       = 8, hidden = 64, features = 64, dropout = 0.25,
    learning_rate = 0.003, batch = 64, epochs = 40, patience = 40,
  }
  description = "Number of sinc filters, units of the two dense layers, and how they are trained. The Imagine model takes half the batch. With patience below epochs it stops long before the others."
}

variable "seeds" {
  type        = number
  default     = 1
  description = "How often each model is trained on the paper's split."
}

variable "max_folds" {
  type        = number
  default     = 4
  description = "Beyond this many subjects, the paper's number, several are held out at a time. With null it is always one."
}

variable "own_models" {
  type        = number
  default     = 4
  description = "How many subjects, from the first, get models of their own imagery. Each of those learns from everyone's seen trials."
}

variable "bands" {
  type        = map(list(number))
  default     = { low = [0, 15], mid = [15, 35], high = [35, 125] }
  description = "Blocks of frequency, in Hz, that each get an attention map."
}

# GAN

variable "image_size" {
  type        = number
  default     = 32
  description = "Width and height of the generated images."

  validation {
    condition     = var.image_size >= 16 && var.image_size % 16 == 0
    error_message = "Choose a multiple of 16."
  }
}

variable "gan" {
  type        = object({ filters = number, hidden = number, dropout = number, learning_rate = number, epochs = number })
  default     = { filters = 16, hidden = 128, dropout = 0.3, learning_rate = 0.001, epochs = 30 }
  description = "Filters of the narrowest layers (the others have 2, 4 and 8 times as many), units of the discriminator's heads, and how they are trained."
}

variable "gan_recipe" {
  type        = string
  default     = "stable"
  description = "\"paper\" is the published GAN, and \"stable\" adds remedies against its collapse."

  validation {
    condition     = contains(["stable", "paper"], var.gan_recipe)
    error_message = "Choose stable or paper."
  }
}

variable "gan_seed" {
  type        = number
  default     = 0
  description = "Another value trains other GANs."
}

variable "image_epochs" {
  type        = number
  default     = 15
  description = "Most epochs of the small image networks."
}
