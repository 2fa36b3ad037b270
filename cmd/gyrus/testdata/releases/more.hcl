# What releases from 0.2.0 on store as well: payloads that are left out, epochs that
# are views, and models that scale types of sensor or predict a number.

simulate "mixed" {
  channels     = 8
  channel_type = "mag"
  rate         = 128

  blinks {}

  events {
    labels   = ["a", "b"]
    trials   = 12
    interval = 1
  }
}

epoch "views" {
  input  = simulate.mixed
  events = ["a", "b"]
  from   = 0
  to     = 0.5
}

# Its arithmetic is the same on every processor, so it can be restored anywhere.
epoch "unstored" {
  input    = simulate.mixed
  events   = ["a", "b"]
  from     = 0
  to       = 0.5
  baseline = [0, 0.1]
  store    = false
}

csp "scaled" {
  input      = epoch.unstored
  components = 2
}

train "number" {
  input  = csp.scaled
  target = "onset"
  ridge {}
}

output "scaled" { value = csp.scaled.model }
output "number" { value = train.number }
output "views" { value = epoch.views }
