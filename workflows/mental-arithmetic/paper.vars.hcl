# The data set has 36 people. This runs all five methods.
subjects = 36
methods  = ["band_power", "tangent_space", "expmse", "hgrn", "sinc_eegnet"]
