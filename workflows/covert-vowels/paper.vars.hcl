# The paper's sizes and settings. It does not give its number of vertices.
subjects    = 10
trials      = 50
rate        = 256
vertices    = 5000
thresholds  = [0.001, 0.005, 0.01, 0.05, 0.1]
m0          = [10, 100, 1000]
gamma0      = [1, 10, 100]
estimate    = [-0.5, 3]
folds       = 10
inner_folds = 9
repeats     = 5
rounds      = 1000
