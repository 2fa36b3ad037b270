# The paper's settings.
units  = 100
batch  = 100
epochs = 100
trees  = 1000

# The size of DecMeg2014, for a simulation.
subjects      = 16
trials        = 294
rate          = 250
more_channels = 285
