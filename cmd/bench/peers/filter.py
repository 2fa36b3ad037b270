"""A zero-phase band-pass of signal.npy."""
import numpy as np
import scipy
from scipy import signal

from timing import best_of, report

samples = np.load("signal.npy").astype(np.float64)
sections = signal.butter(4, [8, 30], "bandpass", fs=400, output="sos")
report(f"SciPy {scipy.__version__}", best_of(lambda: signal.sosfiltfilt(sections, samples)))
