"""Hjorth's activity and mobility of each channel of each trial."""
import json
import os
from pathlib import Path

import numpy as np

folder = Path(os.environ["GYRUS_EXCHANGE"])
trials = np.load(folder / "input.npy")  # trials x channels x time
about = json.loads((folder / "input.json").read_text(encoding="utf-8"))

activity = trials.var(axis=-1)
mobility = np.sqrt(np.diff(trials).var(axis=-1) / activity) * about["sfreq"]

np.save(folder / "output.npy", np.stack([np.log(activity), mobility], axis=-1))
axes = [about["axes"][1], {"name": "parameter", "coordinates": ["log activity", "mobility"]}]
(folder / "output.json").write_text(json.dumps({"axes": axes}), encoding="utf-8")
