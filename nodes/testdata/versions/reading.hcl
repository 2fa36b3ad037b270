table "scores" { path = "scores.csv" }
load "recording" { path = "recording.csv" }
