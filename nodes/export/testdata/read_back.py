"""Prints, as JSON, what MNE and SciPy read from the exports in a folder."""
import json
import sys

import mne
from scipy.io import loadmat

mne.set_log_level("ERROR")
folder = sys.argv[1]
found = {}
for name in ["edf.edf", "brainvision.vhdr", "fif.fif"]:
    raw = mne.io.read_raw(f"{folder}/{name}")
    found[name] = {"rate": raw.info["sfreq"], "names": raw.ch_names, "types": raw.get_channel_types(), "bad": raw.info["bads"],
                   "rows": raw.get_data().tolist(), "onsets": raw.annotations.onset.tolist(), "labels": list(raw.annotations.description)}
epochs = mne.read_epochs(f"{folder}/epochs.fif", proj=False)
labels = {code: label for label, code in epochs.event_id.items()}
found["epochs.fif"] = {"rate": epochs.info["sfreq"], "names": epochs.ch_names, "rows": epochs.get_data()[1].tolist(), "onsets": [epochs.tmin],
                       "labels": [labels[code] for code in epochs.events[:, 2]], "projectors": len(epochs.info["projs"]),
                       "geometry": [*epochs.info["chs"][0]["loc"][:3], epochs.info["dev_head_t"]["trans"][2, 3],
                                    epochs.info["dig"][0]["r"][1].item()]}
mat = loadmat(f"{folder}/mat.mat", simplify_cells=True)
found["mat.mat"] = {"rate": mat["sfreq"], "names": list(mat["ch_names"]), "rows": mat["data"].tolist(),
                    "onsets": mat["events"]["onset"].tolist(), "labels": list(mat["events"]["label"])}
print(json.dumps(found))
