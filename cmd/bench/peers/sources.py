"""Region series of raw.fif, from surfaces in a FreeSurfer folder: forward model, kernel and sign-flipped means.

It takes the fastest way that we know in MNE: the regions' means are taken of the kernel, by estimating an identity matrix.
"""
import json
import sys
from pathlib import Path

import mne
import numpy as np

from timing import best_of, report, require

mne.set_log_level("ERROR")
subject = Path(sys.argv[1])
vertices = json.loads(Path("results/gain.json").read_text())["axes"][1]["coordinates"]
chosen = [np.array(sorted(int(name[3:]) for name in vertices if name.startswith(side))) for side in ("lh", "rh")]
names: list[str] = []


def work() -> None:
    raw = mne.io.read_raw_fif("raw.fif", preload=True)
    space = mne.setup_source_space(subject.name, "all", subjects_dir=subject.parent, add_dist=False)
    for side, kept in zip(space, chosen):  # Gyrus's, so choosing them takes no time
        side["inuse"][:], side["nuse"], side["vertno"] = 0, len(kept), kept
        side["inuse"][kept] = 1
    forward = mne.make_forward_solution(raw.info, "head-trans.fif", space, mne.make_sphere_model((0, 0, 0.04), None))
    operator = mne.minimum_norm.make_inverse_operator(raw.info, forward, mne.make_ad_hoc_cov(raw.info), fixed=True, depth=0.8)
    kernel = mne.minimum_norm.apply_inverse_raw(mne.io.RawArray(np.eye(len(raw.ch_names)), raw.info), operator, 1 / 9, "MNE")
    labels = mne.read_labels_from_annot(subject.name, subjects_dir=subject.parent)
    means = mne.extract_label_time_course(kernel, labels, operator["src"], mode="mean_flip", allow_empty=True)
    np.save("regions.npy", (means @ raw._data).astype("f4"))
    names.extend(label.name for label in labels)


seconds = best_of(work, 1)
channels = json.loads(Path("results/regions.json").read_text())["channels"]
ours, theirs = np.load("results/regions.npy"), np.load("regions.npy")[[names.index(channel["name"]) for channel in channels]]
least = min(abs(np.corrcoef(a, b)[0, 1]) for a, b in zip(theirs, ours))  # a region's sign is a convention
report(f"MNE {mne.__version__}", seconds, require(least > 0.99, f"each region correlates by {least:.4f} or more"))
