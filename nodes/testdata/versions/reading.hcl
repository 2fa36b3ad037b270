table "scores" { path = "scores.csv" }
