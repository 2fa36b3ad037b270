# The paper's settings. It does not give the CNN's sizes; those are ours.
rate        = 400
vertices    = 15000
task        = 5.76
drop_trials = [0, 8, 16, 24] # the first trial of each task
ensembles   = 200
bands       = [2, 3, 4]
scales      = 5
index_size  = 500000
raw_rate    = 200
all_splits  = true
dropout     = 0
window      = 51.2
network     = { filters = [16, 32], epochs = 100, batch = 64, steps = null, learning_rate = 0.001, bins = 4, raw_window = 2, raw_step = 0.03 }

# The size of its recordings, for a simulation.
subjects   = 8
simulation = { channels = 160, rate = 2000, interval = 12, other_tasks = ["3", "4", "7", "8", "9", "10", "11", "12"] }
