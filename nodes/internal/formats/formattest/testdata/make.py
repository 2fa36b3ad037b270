"""Writes the small files that other tools made. Run it in this folder with Debian's python3.

Sample [trial, channel, time] of each holds 100*trial + 10*channel + time.
"""
from typing import Any

import h5py
import mne
import numpy as np
from scipy.io import savemat

X = np.add.outer(np.add.outer(100 * np.arange(4), 10 * np.arange(3)), np.arange(5)).astype(np.float32)
NAMES = ["Cz", "Pz", "Öz"]
TRIALS = {"X": X, "y": np.array([1, 0, 0, 1]), "sfreq": 10.0, "tmin": -0.2, "ch_names": NAMES,
          "images": [f"n0{i}/a.JPEG" for i in range(4)]}


def put(group: Any, name: str, value: Any) -> Any:
    """Stores a value as MATLAB 7.3 does; a list of dicts is a struct array."""
    def refer(items: list[Any]) -> Any:
        pool = group.file.require_group("#refs#")
        return np.array([[put(pool, f"r{len(pool)}", item).ref] for item in items], dtype=h5py.ref_dtype)

    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for key, item in value.items():
            put(node, key, item)
    elif isinstance(value, list) and isinstance(value[0], dict):
        node, kind = group.create_group(name), "struct"
        for key in value[0]:
            node.create_dataset(key, data=refer([item[key] for item in value]))
    elif isinstance(value, list):
        node, kind = group.create_dataset(name, data=refer(value)), "cell"
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.array([[ord(c)] for c in value], np.uint16)), "char"
    elif np.ndim(value) == 3:
        node, kind = group.create_dataset(name, data=value.T, chunks=(2, 2, 3), compression="gzip", shuffle=True), "single"
    else:
        node, kind = group.create_dataset(name, data=np.atleast_2d(value).T.astype(float)), "double"
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def save73(path: str, variables: dict[str, Any]) -> None:
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


savemat("trials5.mat", {**TRIALS, "images": np.array(TRIALS["images"], dtype=object)}, do_compression=True)
save73("trials73.mat", TRIALS)
np.savez_compressed("trials.npz", **TRIALS)
np.save("time_channel_trial.npy", np.asfortranarray(X.T.astype(">i2")))

EEG = {"nbchan": 3, "pnts": 5, "trials": 4, "srate": 10, "xmin": -0.2, "data": X.transpose(1, 2, 0),
       "chanlocs": [{"labels": name} for name in NAMES],
       "event": [{"type": label, "latency": 5 * i + 3} for i, label in enumerate("1001")]}
save73("epochs73.set", {"EEG": EEG})
save73("flat73.set", {**EEG, "trials": 1, "xmin": 0, "data": X[0], "event": [{"type": "go", "latency": 2}, {"type": "boundary", "latency": 3.5}]})

info = mne.create_info(["Cz", "Pz", "Oz"], 10, "eeg")
mne.write_evokeds("trials-ave.fif.gz", [mne.EvokedArray(1e-6 * x, info, -0.2, c) for x, c in zip(X, "1001")], overwrite=True)

# A recording that starts 10 s into its acquisition, and its events in files of their own.
late = mne.io.RawArray(np.zeros((1, 40)), mne.create_info(["Cz"], 10, "misc"), first_samp=100)
late.set_meas_date(1e9)
late.save("late_raw.fif", overwrite=True)
late.set_annotations(mne.Annotations([1.5], [0], ["7"]))
for name in ("late-annot.fif", "late-annot.txt"):
    late.annotations.save(name, overwrite=True)
mne.write_events("late-eve.fif", np.array([[115, 0, 7]]), overwrite=True)
