# gyrus run docs/examples/exec --allow-exec

variable "python" {
  type        = string
  default     = "python3"
  description = "A Python that has NumPy."
}

simulate "raw" {
  events { labels = ["left", "right"] }

  rhythm {
    channels  = ["E1"]
    low       = 8
    high      = 12
    amplitude = 2e-5

    change {
      events = ["left"]
      from   = 0
      to     = 3
      power  = 0.3
    }
  }
}

epoch "trials" {
  input  = simulate.raw
  events = ["left", "right"]
  from   = 0
  to     = 3
}

exec "hjorth" {
  input       = epoch.trials
  command     = [var.python, "hjorth.py"]
  returns     = "epochs"
  hide_labels = true # it runs above the split, and has no use for them
}

split "folds" {
  input = exec.hjorth
  folds = 5
}

train "classifier" {
  input = split.folds
  lda { shrinkage = "auto" }
}

evaluate "score" {
  input = train.classifier.predictions
  over  = ["fold"]
}

output "accuracy" { value = evaluate.score }
