"""The trials and the decoder of the motor imagery study."""
from __future__ import annotations

from typing import Any

import mne
import numpy as np
from mne.decoding import CSP
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

mne.set_log_level("ERROR")


def read_trials(folder: str) -> tuple[Any, Any, list[str]]:
    trials, labels, runs = [], [], []
    for run in ("06", "10", "14"):
        raw = mne.io.read_raw_edf(f"{folder}/S001/S001R{run}.edf", preload=True)
        raw.filter(8, 30, method="iir", iir_params=dict(order=4, ftype="butter", output="sos"))
        events, _ = mne.events_from_annotations(raw, dict(T1=1, T2=2))
        epochs = mne.Epochs(raw, events, tmin=0.5, tmax=3.5 - 1 / 160, baseline=None, preload=True)
        trials.append(epochs.get_data())
        labels += list(epochs.events[:, 2])
        runs += [run] * len(epochs)
    return np.concatenate(trials), np.array(labels), runs


def decoder() -> Any:
    return make_pipeline(CSP(4), LinearDiscriminantAnalysis())
