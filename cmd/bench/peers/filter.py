"""A zero-phase band-pass of signal.npy."""
import numpy as np
import scipy
from scipy import signal

from timing import best_of, close, report

samples = np.load("signal.npy").astype(np.float64)
sections = signal.butter(4, [8, 30], "bandpass", fs=400, output="sos")
seconds = best_of(lambda: signal.sosfiltfilt(sections, samples))
report(f"SciPy {scipy.__version__}", seconds, close(signal.sosfiltfilt(sections, samples), np.load("ours.npy"), 1e-6))
