# The size of the PhysioNet data set. With --var data=DIR every subject found is used.
subjects = 109
